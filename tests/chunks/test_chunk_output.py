"""Whole jobs on the local cluster. Lossless coding shows which frame went where."""

import random
import struct
from fractions import Fraction

import pytest
from chunk_tools import (EXACT, assert_same_video, chunks, describe, frames, key_pictures, pictures,
                         tone)
from leaky_bucket import underflows
from tools import ffmpeg, probe

OPEN_GOPS = "-c:v libx264 -g 20 -bf 3 -x264-params open-gop=1:scenecut=0:b-adapt=0"
MILLISECOND = Fraction(1, 1000)


def test_transport_stream_with_a_late_start_and_long_open_gops(tmp_path):
    source, output = tmp_path / "in.ts", tmp_path / "out.mp4"
    ffmpeg("-itsoffset 0.3", pictures(5, "30000/1001"), tone(5), OPEN_GOPS, "-g 70 -c:a ac3",
           "-fps_mode passthrough -output_ts_offset 1000", source)
    (tmp_path / ".out.mp4.joining").write_text("as a run leaves it that is killed in the join")
    chunks(source, output, "--longest 60", "-preset ultrafast -lossless 1 -tag:v hvc1")
    (video, audio), (old_video, old_audio) = frames(output), frames(source)
    start = old_audio[0][0]
    assert_same_video(video, old_video, shift=-start)
    assert_same_video(audio, old_audio, shift=-start)
    assert probe(output, "streams")[0]["codec_tag_string"] == "hvc1"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.ts", "out.mp4"]


def test_variable_rate_and_an_edit_list(tmp_path):
    whole, source, output = (tmp_path / name for name in ("whole.mp4", "in.mp4", "out.mov"))
    # The gaps follow the first frames of pieces, whose decode timestamps then start too early.
    ffmpeg(pictures(6, filters="select='not(between(n,34,60)+between(n,91,110))'"), tone(6),
           OPEN_GOPS, "-fps_mode vfr", whole)
    ffmpeg("-ss 0.12 -i", whole, "-c copy", source)
    log = chunks(source, output, "--longest 30", "-preset ultrafast -lossless 1")
    (video, audio), (old_video, old_audio) = frames(output), frames(source)
    assert_same_video(video, old_video)
    assert_same_video(audio[-100:], old_audio[-100:])
    packets = probe(output, "packets")
    assert all(a["dts"] < b["dts"] <= b["pts"] for a, b in zip(packets, packets[1:]))
    assert "warnings" not in log


def test_avi_without_presentation_times_through_a_deinterlacer(tmp_path):
    source, output = tmp_path / "in.avi", tmp_path / "out.mkv"
    ffmpeg(pictures(3), tone(3), "-c:v mpeg4 -bf 2 -c:a mp2", source)
    filters = "-vf yadif,crop=48:32"
    chunks(source, output, "--longest 40", f"{EXACT} {filters}")
    (video, audio), (old_video, old_audio) = frames(output), frames(source, filters)
    assert len(video) == 75
    assert_same_video(video, old_video)
    assert_same_video(audio, old_audio, tolerance=MILLISECOND)


def test_full_range_input_is_not_taken_for_damaged(tmp_path):
    ffmpeg(pictures(0.2), "-c:v mjpeg", tmp_path / "in.avi")
    assert "warnings" not in chunks(tmp_path / "in.avi", tmp_path / "out.mkv")
    assert frames(tmp_path / "out.mkv") == frames(tmp_path / "in.avi")


def test_one_rotated_frame_under_awkward_names(tmp_path, monkeypatch):
    folder = tmp_path / "it's a \"dir\"?#:\n%d"
    folder.mkdir()
    monkeypatch.chdir(folder)
    source, output = "-a:b %03d $(x).mp4", "-pipe:1 'b'.mp4"
    ffmpeg(pictures(0.04), "-c:v mpeg4", tmp_path / "upright.mp4")
    data = bytearray((tmp_path / "upright.mp4").read_bytes())
    struct.pack_into(">5i", data, data.index(b"tkhd") + 44, 0, 65536, 0, -65536, 0)
    (folder / source).write_bytes(data)
    chunks(source, output)
    assert describe(output, "-show_streams")["streams"][0]["height"] == 64
    assert len(frames(output)[0]) == 1
    assert frames(output) == frames(source)


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    folder = tmp_path_factory.mktemp("film")
    (folder / "text.srt").write_text("1\n00:00:00,400 --> 00:00:01,200\nHello\n")
    (folder / "tags.txt").write_text(";FFMETADATA1\ntitle=A film\nshelf=7\n"
                                     "creation_time=2001-02-03T04:05:06Z\n[CHAPTER]\n"
                                     "TIMEBASE=1/10\nSTART=0\nEND=9\ntitle=One\n[CHAPTER]\n"
                                     "TIMEBASE=1/10\nSTART=9\nEND=20\ntitle=Two\n")
    master = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)"
    ffmpeg(pictures(2), tone(2), "-i", folder / "text.srt", "-i", folder / "tags.txt",
           "-map 0 -map 1 -map 1 -map 2 -map_metadata 3 -c:a:0 pcm_s16le -c:a:1 pcm_u8 -c:s srt",
           "-metadata:s:0 language=fin -metadata:s:a:1 language=deu -attach", folder / "text.srt",
           "-disposition:v default+original -metadata:s:v stereo_mode=checkerboard_lr",
           "-metadata:s:t mimetype=text/plain -pix_fmt yuv420p10le -vf",
           "setsar=4/3,setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc",
           "-c:v libx265 -preset ultrafast -x265-params",
           [f"log-level=error:master-display={master}:max-cll=1000,400"], folder / "film.mkv")
    return folder / "film.mkv"


def assert_keeps_the_film(output, codecs):
    found = describe(output, "-show_streams -show_chapters -show_format")
    streams = [stream for stream in found["streams"] if stream["codec_type"] != "data"]
    assert [stream.get("codec_name") for stream in streams] == codecs
    assert [streams[number]["tags"]["language"] for number in (0, 2)] == ["fin", "deu"]
    assert [(float(chapter["start_time"]), chapter["tags"]["title"])
            for chapter in found["chapters"]] == [(0, "One"), (0.9, "Two")]
    assert found["format"]["tags"]["title"] == "A film"
    assert found["format"]["tags"]["creation_time"].startswith("2001-02-03T04:05:06")
    assert [streams[0][name] for name in ("pix_fmt", "color_transfer", "sample_aspect_ratio")] == [
        "yuv420p10le", "smpte2084", "4:3"]
    shown = describe(output, "-select_streams v -show_frames")["frames"]
    keys = [frame for frame in shown if frame["key_frame"]]
    assert len(keys) == 2
    for frame in keys:
        data = {name: value for each in frame["side_data_list"] for name, value in each.items()}
        assert (data["max_luminance"], data["max_content"]) == ("10000000/10000", 1000)


def test_matroska_keeps_everything(film, tmp_path):
    log = chunks(film, tmp_path / "out.mkv", "--longest 25", "-c:v tesela -preset ultrafast")
    assert_keeps_the_film(tmp_path / "out.mkv", ["tesela", "pcm_s16le", "pcm_u8", "subrip", None])
    roles = probe(tmp_path / "out.mkv", "streams")[0]["disposition"]
    assert {name for name, on in roles.items() if on} == {"default", "original"}
    assert "leaving out" not in log and "warnings" not in log and "lost" not in log


def test_mp4_says_what_it_cannot_keep(film, tmp_path):
    log = chunks(film, tmp_path / "out.mp4", "--longest 25", "-preset ultrafast -c:a aac -b:a 32k")
    assert_keeps_the_film(tmp_path / "out.mp4", ["hevc", "aac", "aac", "mov_text"])
    assert "converting stream 3 (subtitle, subrip) to mov_text" in log
    assert "leaving out stream 4 (attachment" in log
    assert "left out the tags shelf" in log
    assert "the video has lost its Stereo 3D" in log
    assert "Multiple -c" not in log


def test_the_joins_options_work_as_in_ffmpeg(film, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "commands.txt").write_text("0 volume volume 0.5;")
    chunks(film, tmp_path / "out.mkv", "",
           "-preset ultrafast -map_metadata 0 -c:a flac -af asendcmd=f=commands.txt,volume")
    assert probe(tmp_path / "out.mkv", "streams")[0]["tags"]["language"] == "fin"


def test_a_packet_lost_before_a_lossless_join_is_reported(tmp_path):
    source, output, cut = (tmp_path / name for name in ("in.nut", "out.mkv", "cut.mkv"))
    ffmpeg(pictures(0.8), "-c:v rawvideo", source)
    assert "in 2 pieces" in chunks(source, output, "--shortest 10 --longest 10", EXACT)
    assert ffmpeg("-i", output, "-f null -").log == ""
    ffmpeg("-i", output, "-c copy", ["-bsf:v", r"noise=drop=eq(n\,9):amount=0"], cut)
    assert "picture 10 comes in place of 9" in ffmpeg("-i", cut, "-f null -").log


def test_a_pixel_format_is_not_replaced_in_silence(film, tmp_path):
    log = chunks(film, tmp_path / "out.mkv", "",
                 "-preset ultrafast -pix_fmt yuva420p -b:v 200k -profile:v main10")
    assert "ambiguous" not in log
    assert log.count("cannot hold yuva420p, so alpha is dropped") == 1


@pytest.mark.parametrize("options, cause", [
    ("-map 0:v -map 0:a:1", "cannot put stream 2 (audio, pcm_u8) into mp4; choose a codec"),
    ("-preset warp", "option preset accepts"),
    ("-vf yadif=1", "A filter must give one frame for each")])
def test_what_cannot_work_fails_before_the_encode(film, tmp_path, options, cause):
    assert cause in chunks(film, tmp_path / "out.mp4", "", options, status=1)
    assert list(tmp_path.iterdir()) == []


def test_splits_at_cuts_and_keeps_forced_key_frames(tmp_path):
    source, output = tmp_path / "in.nut", tmp_path / "out.mp4"
    ffmpeg(pictures(1.48), "-f lavfi -i mandelbrot=s=64x48,trim=end_frame=43,format=yuv420p",
           "-filter_complex concat -c:v rawvideo", source)
    log = chunks(source, output, "--shortest 33 --longest 60",
                 "-preset superfast -keyint_min 2 -force_key_frames expr:gte(t,n_forced*1.2)")
    assert "80 frames in 2 pieces" in log
    shown = probe(output, "frames")
    assert [number for number, frame in enumerate(shown) if frame["key_frame"]] == [0, 30, 37, 60]


def test_every_frame_of_an_all_intra_input_stays_a_key_picture(tmp_path):
    source, output = tmp_path / "in.avi", tmp_path / "out.mp4"
    ffmpeg(pictures(4.8), "-c:v mjpeg", source)
    chunks(source, output, "", "-preset ultrafast -force_key_frames source")
    assert key_pictures(output) == list(range(120))


@pytest.mark.parametrize("rate, count, ours, pieces", [
    ("30000/1001", 400, "--shortest 120 --longest 160", "3 pieces"),
    ("25", 9000, "--shortest 9000", "2 pieces")])
def test_any_number_of_forced_key_pictures(rate, count, ours, pieces, tmp_path):
    source, output, whole = (tmp_path / name for name in ("in.mov", "out.mp4", "whole.mp4"))
    ffmpeg(f"-f lavfi -i color=s=16x16:r={rate} -frames:v {count} -c:v rawvideo -pix_fmt uyvy422",
           source)
    forced = sorted(random.Random(1).sample(range(count), count * 3 // 4))
    times = ",".join(f"{float(number / Fraction(rate)) - 0.001:.3f}" for number in forced)
    options = f"-c:v hevc_tesela -preset ultrafast -threads 1 -force_key_frames {times}"
    assert f"in {pieces}" in chunks(source, output, ours, options)
    ffmpeg("-i", source, options, whole)
    assert key_pictures(output) == key_pictures(whole) == sorted({0, *forced})


@pytest.mark.parametrize("options", ["", "-tag:v hev1", "-tag:v hvc1", "-scaling_list auto",
                                     "-tesela-params repeat-headers=1"])
def test_the_tag_is_that_of_one_encode(options, tmp_path):
    source, output, whole = (tmp_path / name for name in ("in.nut", "out.mp4", "whole.mp4"))
    ffmpeg(pictures(0.16), "-c:v rawvideo", source)
    options = f"-c:v hevc_tesela -preset ultrafast {options}"
    chunks(source, output, "--shortest 2 --longest 2", options)
    ffmpeg("-i", source, options, whole)
    assert len({probe(path, "streams")[0]["codec_tag_string"] for path in (output, whole)}) == 1


def test_the_encoders_warnings_come_once(tmp_path):
    source, output = tmp_path / "in.nut", tmp_path / "out.mkv"
    ffmpeg(pictures(0.6, filters="noise=alls=90:allf=t"), "-c:v rawvideo", source)
    log = chunks(source, output, "--shortest 5 --longest 5",
                 "-preset ultrafast -trellis 1 -qmax 10 -maxrate 10k -bufsize 10k -tag:v hvc1")
    assert "in 3 pieces" in log
    assert log.count("trellis") == log.count("can meet maxrate") == log.count("ran dry") == 1


@pytest.mark.parametrize("limits", ["-maxrate 100k -bufsize 100k",
                                    "-tesela-params vbv-maxrate=100:vbv-bufsize=100:vbv-init=0.75"])
def test_the_buffer_does_not_run_dry_at_a_join(limits, tmp_path):
    source, output = tmp_path / "in.nut", tmp_path / "out.mp4"
    ffmpeg(pictures(3, filters="noise=alls=40:allf=t"), "-c:v rawvideo", source)
    log = chunks(source, output, "--longest 38", f"-preset ultrafast -crf 10 {limits}")
    assert "encoding 1 piece again" in log
    sizes = [int(packet["size"]) for packet in probe(output, "packets")]
    assert underflows(sizes, 100_000, 100_000) == []


def test_pieces_with_other_parameter_sets_are_not_joined(tmp_path):
    for number, size in enumerate(["64x48", "48x32"]):
        ffmpeg(pictures(1), f"-s {size} -c:v libx264 -bf 0", tmp_path / f"{number}.h264")
    source = tmp_path / "in.h264"
    source.write_bytes((tmp_path / "0.h264").read_bytes() + (tmp_path / "1.h264").read_bytes())
    log = chunks(source, tmp_path / "out.mp4", "--shortest 25 --longest 25", status=1)
    assert "the piece at 0:00:01 has other parameter sets" in log
    assert not (tmp_path / "out.mp4").exists()
