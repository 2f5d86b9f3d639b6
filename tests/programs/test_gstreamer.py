"""GStreamer's row in docs/programs.md."""

import re

import pytest

from program_tools import (FRAMES, HEIGHT, WIDTH, clip, frames_of, launched, split_frames,
                           stream_of, video)
from tools import STOCK, TESELA, checksums, decode_stock, encode_x265, ffmpeg, probe, run

RAW = f"video/x-raw,width={WIDTH},height={HEIGHT},framerate=25/1"
_BANNER = run("gst-launch-1.0 --version", env=STOCK).stdout
VERSION = tuple(map(int, re.search(rb"GStreamer (\d+)\.(\d+)", _BANNER).groups()))


def launch(pipeline, folder, env=None, **options):
    env = {**(env or launched()), "GST_DEBUG": "libav:4", "GST_DEBUG_NO_COLOR": "1"}
    return run("gst-launch-1.0 -q", pipeline, env=env, cwd=folder, **options)


@pytest.mark.parametrize("name, demuxer", [("x.mp4", "qtdemux"), ("x.mkv", "matroskademux"),
                                           ("x.ts", "tsdemux")])
def test_the_decoder_gives_every_frame_at_its_time(tmp_path, name, demuxer):
    def decoded(decoder):
        launch(f"filesrc location={name} ! {demuxer} ! h265parse ! {decoder} ! matroskamux ! "
               "filesink location=raw.mkv", tmp_path)
        path = tmp_path / "raw.mkv"
        return checksums("-i", path), [packet["pts"] for packet in probe(path, "packets")]

    expected = frames_of(clip(tmp_path, name))
    assert decoded("avdec_hevc_tesela") == (expected, decoded("avdec_h265")[1])


@pytest.mark.parametrize("pixels", ["yuv420p", "yuv420p10le", "yuv444p"])
def test_the_decoder_follows_x265_through_open_gops_and_a_change_of_size(tmp_path, pixels):
    parts = [encode_x265(tmp_path / f"{size}.hevc", f"-pix_fmt {pixels} -s {size}", "keyint=9",
                         video()) for size in ("72x66", "128x96")]
    (tmp_path / "x.hevc").write_bytes(b"".join(part.read_bytes() for part in parts))
    ours, native = (launch(f"filesrc location=x.hevc ! h265parse ! {decoder} ! fdsink",
                           tmp_path).stdout for decoder in ("avdec_hevc_tesela", "avdec_h265"))
    assert len(ours) >= FRAMES * (72 * 66 + 128 * 96) * 3 // 2 and ours == native


@pytest.mark.parametrize("replace", [None, "hevc"])
def test_decodebin_takes_tesela_only_when_told_to(tmp_path, replace):
    expected = frames_of(clip(tmp_path, "x.mp4"))
    done = launch("filesrc location=x.mp4 ! decodebin ! fdsink", tmp_path, launched(replace))
    assert split_frames(done.stdout) == expected
    assert ("replaces the decoder" in done.log) == bool(replace)
    elements = run("gst-launch-1.0 -v filesrc location=x.mp4 ! decodebin ! fakesink", cwd=tmp_path,
                   env=launched(replace)).stdout
    assert b"avdec_h265" in elements and b"avdec_hevc_tesela" not in elements


@pytest.mark.parametrize("properties, options", [
    ("", ""), ("crf=24", "-crf 24"), ("bitrate=200000", "-b:v 200k"),
    ("lossless=true", "-lossless 1"),
    ("qp=20 preset=fast gop-size=5 max-bframes=0", "-qp 20 -preset fast -g 5 -bf 0"),
    ("x265-params=crf=20:keyint=9", "-x265-params crf=20:keyint=9")])
def test_the_encoder_codes_what_ffmpeg_does_with_the_same_options(tmp_path, properties, options):
    ffmpeg(video(), tmp_path / "in.y4m")
    launch(f"filesrc location=in.y4m ! y4mdec ! avenc_hevc_tesela {properties} ! "
           "filesink location=x.hevc", tmp_path)
    # Headers count towards a rate, so they are as in GStreamer: in the stream, with its labels.
    expected = tmp_path / "expected.hevc"
    labels = "setparams=range=tv:color_primaries=smpte170m:color_trc=smpte170m:colorspace=smpte170m"
    ffmpeg("-i", tmp_path / "in.y4m", f"-vf {labels} -c:v {TESELA}", options, expected)
    assert (tmp_path / "x.hevc").read_bytes() == expected.read_bytes()
    assert len(decode_stock(expected)) == FRAMES


@pytest.mark.parametrize("properties", ["max-bframes=0", pytest.param("", marks=pytest.mark.xfail(
    VERSION >= (1, 26), reason="GStreamer mistimes the B pictures of all libavcodec's encoders"))])
def test_encoded_pictures_have_their_times(tmp_path, properties):
    launch(f"videotestsrc num-buffers={FRAMES} ! {RAW},format=I420 ! avenc_{TESELA} {properties} ! "
           "h265parse ! matroskamux ! filesink location=x.mkv", tmp_path)
    assert [frame["pts"] for frame in probe(tmp_path / "x.mkv", "frames")] == [
        40 * number for number in range(FRAMES)]


@pytest.mark.parametrize("given, same, coded", [
    ("NV12", "I420", "yuv420p"), ("YUY2", "Y42B", "yuv422p"), ("BGRx", "GBR", "gbrp"),
    ("RGB", "GBR", "gbrp"), ("I420_10BE", "I420_10LE", "yuv420p10le"), ("GRAY8", "GRAY8", "gray")])
def test_the_encoder_keeps_the_samples_of_the_format_that_is_negotiated(tmp_path, given, same,
                                                                        coded):
    pictures = f"videotestsrc num-buffers=2 ! {RAW},format={same} ! videoconvert dither=none"
    exact = "chroma-mode=none matrix-mode=none"
    launch(f"{pictures} {exact} ! video/x-raw,format={given} ! avenc_hevc_tesela lossless=true ! "
           "filesink location=x.hevc", tmp_path)
    assert stream_of(tmp_path / "x.hevc") == ("hevc", coded, 2)
    assert ffmpeg("-i", tmp_path / "x.hevc", "-f rawvideo -", env=STOCK).stdout == launch(
        f"{pictures} ! fdsink", tmp_path).stdout


def test_every_format_that_the_encoder_offers_works(tmp_path):
    pads = run(f"gst-inspect-1.0 avenc_{TESELA}", env=launched()).stdout.decode()
    formats = re.findall(r"\(string\)(\w+)", re.search(r"format: \{.*\}", pads)[0])
    assert formats[0] == "I420" and len(formats) > 30
    launch(" ".join(f"videotestsrc num-buffers=1 ! {RAW},format={name} ! avenc_{TESELA} threads=1 "
                    f"preset=ultrafast ! filesink location={name}.hevc" for name in formats),
           tmp_path)
    (tmp_path / "all").write_bytes(b"".join(path.read_bytes() for path in tmp_path.glob("*.hevc")))
    assert len(probe(tmp_path / "all", "frames")) == len(formats)


def test_a_cache_from_a_run_without_tesela_does_not_hide_the_elements(tmp_path):
    def finds(env):
        return run(f"gst-inspect-1.0 --exists avdec_{TESELA}", env=env, check=False).returncode == 0

    plain = {**STOCK, "XDG_CACHE_HOME": launched()["XDG_CACHE_HOME"]}
    assert [finds(plain), finds(launched()), finds(plain)] == [False, True, False]


@pytest.mark.parametrize("name", ["lossy.mkv", "lossy.mp4"])
def test_the_tesela_format_is_refused_but_plays_through_a_pipe(tmp_path, name):
    path = clip(tmp_path, name)
    done = launch(f"filesrc location={name} ! decodebin ! fakesink", tmp_path, check=False)
    assert done.failed and "missing a plug-in" in done.log
    piped = ffmpeg("-i", path, "-c:v rawvideo -pix_fmt yuv420p -c:a pcm_s16le -f matroska -").stdout
    done = launch("fdsrc ! decodebin ! fdsink", tmp_path, stdin=piped)
    assert split_frames(done.stdout) == frames_of(path)


def test_the_encoder_of_the_tesela_format_is_refused(tmp_path):
    done = launch("videotestsrc num-buffers=1 ! avenc_tesela ! fakesink", tmp_path, check=False)
    assert done.failed and re.search("not-negotiated|no element", done.log)
