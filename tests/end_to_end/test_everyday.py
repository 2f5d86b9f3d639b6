"""Everyday jobs on which encoders are known to fail, with both codecs."""

import signal
import subprocess
import time

import pytest

from metadata import stream_with_metadata
from tools import (CODECS, IS_FFMPEG_5, PROGRAMS, ROUTE, STOCK, TESELA, both_codecs, checksums,
                   complaints, decode_ours, decode_stock, encode, ffmpeg, frame_properties, probe,
                   run, source)


def decoder_of(codec):
    """FFmpeg's own, where it has one."""
    return "hevc" if codec == TESELA else codec


@both_codecs
@pytest.mark.parametrize("width, height", [(960, 540), (322, 242), (8, 8), (2, 2)])
def test_sizes(tmp_path, codec, width, height):
    video = source(frames=2, filters=f"scale={width}:{height}")
    frames = probe(encode(tmp_path / "x.mp4", "-preset veryfast", video, codec), "frames",
                   env=ROUTE)
    assert [(frame["width"], frame["height"]) for frame in frames] == [(width, height)] * 2


def test_tesela_follows_an_offset_of_the_timestamps(tmp_path):
    path = encode(tmp_path / "x.mp4", "-vf setpts=PTS+100/TB -fps_mode passthrough",
                  source("64x64", 20), "tesela")
    assert [(round(float(packet["pts_time"]) * 25), round(float(packet["dts_time"]) * 25))
            for packet in probe(path, "packets", env=ROUTE)] == [(n, n) for n in range(2500, 2520)]


def test_tesela_has_the_aspect_ratio_in_the_stream_itself(tmp_path):
    path = encode(tmp_path / "x.nut", "-vf setsar=16/15", source("64x64", 1), "tesela")
    ffmpeg("-i", path, "-c copy -aspect 1", tmp_path / "square.nut")
    assert "aspect=16/15" in frame_properties("tesela", tmp_path / "square.nut")[0]


@both_codecs
def test_hdr10_and_captions_survive_with_no_option(tmp_path, codec):
    def properties(decoder, path):
        lines = frame_properties(decoder, path)
        frames = [line.split() for line in lines if line.startswith("frame")]
        return ([[word for word in words if word.startswith(("format", "primaries", "transfer"))]
                 for words in frames],
                [line for line in lines
                 if line.startswith("side_data") and "Unregistered" not in line])

    original = stream_with_metadata(tmp_path / "in.hevc")
    path = encode(tmp_path / "x.nut", "-g 4", ["-i", original], codec)
    expected = properties(TESELA, original)
    assert len(expected[1]) == 10 * 4
    assert properties(codec, path) == expected


@both_codecs
@pytest.mark.parametrize("order, top_first", [("tff", 1), ("bff", 0)])
def test_field_order_is_kept(tmp_path, codec, order, top_first):
    path = encode(tmp_path / "x.nut", f"-vf setfield={order}", source("64x64", 3), codec)
    assert [f"interlaced=1 top_first={top_first}" in line
            for line in frame_properties(codec, path) if line.startswith("frame")] == [True] * 3


def test_fields_that_begin_later_get_a_warning_or_an_option(tmp_path):
    video = [*source("64x64", 2), "-vf", "split[a][b];[b]setfield=tff[c];[a][c]concat"]
    assert ffmpeg(video, f"-c:v {TESELA} -f null -").log.count("set field-info=1") == 1
    path = encode(tmp_path / "x.hevc", "-tesela-params field-info=1:info=0", video)
    assert ["interlaced=1" in line for line in frame_properties(TESELA, path)[:4]] == [
        False, False, True, True]


@both_codecs
@pytest.mark.parametrize("keys", ["-force_key_frames expr:gte(t,n_forced*1)",
                                  "-g 25 -sc_threshold 0"])
def test_a_ladder_has_aligned_segments_that_decode_alone(tmp_path, codec, keys):
    """A transport stream cannot hold Tesela, so its segments are Matroska files."""
    for size, rate in ("176x144", 200), ("96x80", 80):
        folder = tmp_path / size
        folder.mkdir()
        if codec == TESELA:
            playlist = folder / "list.m3u8"
            muxer = f"-hls_time 1 -hls_list_size 0 -hls_segment_filename {folder}/%d.ts {playlist}"
        else:
            playlist = folder / "list.ffconcat"
            muxer = f"-f segment -segment_time 1 -segment_list {playlist} {folder}/%d.mkv"
        done = ffmpeg(source(frames=75), f"-s {size} -c:v {codec} -preset veryfast {keys}",
                      f"-b:v {rate}k -maxrate {2 * rate}k -bufsize {2 * rate}k {muxer}")
        # FFmpeg asks for that tag with every HEVC encoder.
        assert [line for line in complaints(done) if "tag:v hvc1" not in line] == []
        segments = [checksums("-i", path) for path in sorted(folder.glob("[0-9].*"))]
        assert [len(segment) for segment in segments] == [25, 25, 25]
        assert sum(segments, []) == checksums("-i", playlist)


def test_a_player_can_join_a_transport_stream_at_each_key_picture(tmp_path):
    path = encode(tmp_path / "x.ts", "-g 10", source("64x64", 30))
    whole, data = decode_stock(path), path.read_bytes()
    starts = [int(packet["pos"]) for packet in probe(path, "packets") if "K" in packet["flags"]]
    assert len(starts) == 3
    for index, start in enumerate(starts):
        path.write_bytes(data[:starts[0]] + data[start:])
        assert decode_stock(path) == whole[10 * index:]


@pytest.mark.parametrize("first", [7, 12, 20, 35])
def test_seeking_into_an_open_gop(tmp_path, first):
    path = encode(tmp_path / "x.mkv", "-g 12", source("64x64", 40))
    expected = decode_stock(path)[first:]
    assert decode_stock(path, f"-ss {first / 25}") == expected
    assert decode_ours(path, f"-ss {first / 25}") == expected


@both_codecs
def test_joined_streams_of_different_size_and_depth(tmp_path, codec):
    suffix = "ts" if codec == TESELA else "avi"
    parts = [encode(tmp_path / f"a.{suffix}", "", source(frames=4), codec),
             encode(tmp_path / f"b.{suffix}", "-pix_fmt yuv420p10le", source("96x64", 4), codec)]
    listing = tmp_path / "list.ffconcat"
    listing.write_text("ffconcat version 1.0\n" + "".join(f"file {part.name}\n" for part in parts))
    lines = frame_properties(codec, listing)
    assert [" ".join(line.split()[1:3]) for line in lines if line.startswith("frame")] == [
        " ".join(line.split()[1:3]) for part in parts for line in frame_properties(codec, part)
        if line.startswith("frame")]
    assert sum("size=96x64" in line for line in lines if line.startswith("frame")) == 4


@both_codecs
@pytest.mark.parametrize("pixels", ["yuv422p", "yuv444p"])
def test_default_scaling_lists_verify(tmp_path, codec, pixels):
    options = f"-pix_fmt {pixels} -scaling_list default -crf 20 -tesela-params hash=1"
    path = encode(tmp_path / "x.mkv", options, source(frames=4), codec)
    assert len(checksums(f"-err_detect crccheck -c:v {decoder_of(codec)} -i", path)) == 4


@both_codecs
@pytest.mark.parametrize("pixels", ["uyvy422", "yuyv422", "nv12", "bgr0", "rgb24", "bgr24"])
def test_lossless_keeps_packed_formats(tmp_path, codec, pixels):
    # The fourth byte of bgr0 is padding.
    plain = "bgr24" if pixels == "bgr0" else pixels
    video = source("96x80", 3, f"format={pixels}")
    path = encode(tmp_path / "x.mkv", "-lossless 1", video, codec)
    assert checksums("-i", path, f"-pix_fmt {plain}") == checksums(video, f"-pix_fmt {plain}")


def test_hevc_does_not_claim_to_hold_16_bits():
    done = ffmpeg(source(filters="format=gray16le"), f"-c:v {TESELA} -lossless 1",
                  "-pix_fmt +gray16le -f null -")
    assert "not lossless: HEVC cannot hold gray16le, so 16 bits are rounded to 12" in done.log


@both_codecs
def test_memory_is_flat_over_a_thousand_encoders(codec):
    # The allocator's caches would count as memory in use.
    env = {**STOCK, "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    early, late = map(int, run(PROGRAMS / "encode_frames", "reopen", codec, env=env).stdout.split())
    assert late - early < 8192


@both_codecs
def test_sixteen_encoders_at_once_equal_a_lone_one(codec):
    lone, *others = run(PROGRAMS / "encode_frames", "many", codec, env=STOCK).stdout.split()
    assert others == [lone] * 16


@both_codecs
@pytest.mark.parametrize("key", ["q", "Ctrl-C"])
def test_stopping_in_mid_encode_leaves_a_playable_file(tmp_path, codec, key):
    path, progress = tmp_path / "x.mp4", tmp_path / "stats"
    command = f"ffmpeg -v warning -f lavfi -i testsrc2=s=96x80 -c:v {codec} -b:v 99k -vstats_file"
    with subprocess.Popen([*command.split(), progress, path], env=ROUTE,
                          stdin=subprocess.PIPE) as process:
        try:
            while process.poll() is None and not (progress.exists() and progress.stat().st_size):
                time.sleep(0.02)
            if key == "q":
                process.stdin.write(b"q")
                process.stdin.flush()
            else:
                process.send_signal(signal.SIGINT)
            assert process.wait(timeout=120) == (0 if key == "q" else 255)
        finally:
            process.kill()
    assert len(checksums("-i", path)) == len(progress.read_text().splitlines()) > 0


@pytest.mark.parametrize("codec", CODECS)
def test_grey_without_a_label_keeps_its_contrast(tmp_path, codec):
    video = source("64x64", 2, "format=gray10le,setparams=range=unknown")
    path = encode(tmp_path / "x.nut", "-lossless 1", video, codec)
    expected = checksums(video, "-pix_fmt rgb24")
    assert checksums(f"-c:v {codec} -i", path, "-pix_fmt rgb24") == expected


def test_yuv_without_labels_gets_none_in_a_tesela_file(tmp_path):
    video = source("64x64", 1, "setparams=range=unknown")
    (frame,) = probe(encode(tmp_path / "x.nut", "-lossless 1", video, "tesela"), "frames",
                     env=ROUTE)
    assert "chroma_location" not in frame
    if IS_FFMPEG_5:  # A later ffmpeg gives YUV a range on its way to the encoder.
        assert "color_range" not in frame
