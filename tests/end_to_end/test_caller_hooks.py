"""The decoders call a program's get_format and get_buffer2 as FFmpeg's own decoder does."""

import pytest

from tools import (PLUGIN, PROGRAMS, STOCK, TESELA, both_codecs, checksums, decode_stock, encode,
                   ffmpeg, plugin_only, run, source)

FRAMES = 20
START_CODE, SPS = b"\0\0\1", b"\x42"


def decode(decoder, path, mode, options=""):
    done = run(PROGRAMS / "decode_with_hooks", decoder, path, mode, [options], env=STOCK)
    done.events = [line.split() for line in done.stdout.decode().splitlines()]
    return done


def details(done, kind):
    return [event[1:] for event in done.events if event[0] == kind]


def clip(path, options="", codec=TESELA, size="66x50"):
    return encode(path, f"-preset ultrafast {options}", source(size, FRAMES), codec)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("pixels", ["yuv420p", "yuv422p10le", "gbrp", "gray"])
def test_own_buffers_are_used_as_by_ffmpegs_decoder(tmp_path, pixels, threads):
    path = clip(tmp_path / "x.mp4", f"-pix_fmt {pixels} -g 8")
    ours, native = decode(TESELA, path, "own", f"threads={threads}"), decode("hevc", path, "own")
    assert [frame[1:] for frame in details(ours, "frame")] == [
        [checksum, "given"] for checksum in decode_stock(path)]
    assert details(ours, "frame") == details(native, "frame")
    assert details(ours, "format") == [[pixels, "66x50"]] == details(native, "format")[:1]
    assert [pts for pts, _ in details(ours, "buffer")] == [*map(str, range(FRAMES))]


@pytest.mark.parametrize("options", ["", "-lossless 1", "-lossless 1 -pix_fmt rgb24",
                                     "-lossless 1 -pix_fmt yuva420p", "-lossless 1 -pix_fmt nv12"])
def test_the_tesela_format_goes_into_own_buffers(tmp_path, options):
    path = clip(tmp_path / "x.nut", options, "tesela")
    assert [frame[1:] for frame in details(decode("tesela", path, "own"), "frame")] == [
        [checksum, "given"] for checksum in checksums("-i", path)]


@both_codecs
@pytest.mark.parametrize("mode, place", [("forward", "elsewhere"), ("hold", "given")])
def test_only_a_caller_that_holds_on_to_libavcodecs_buffers_gets_a_copy(tmp_path, codec, mode,
                                                                        place):
    path = clip(tmp_path / "x.nut", codec=codec)
    assert [frame[1:] for frame in details(decode(codec, path, mode), "frame")] == [
        [checksum, place] for checksum in checksums("-i", path)]


@plugin_only
@both_codecs
def test_ffmpeg_itself_gets_no_copy(tmp_path, codec):
    path, spy = clip(tmp_path / "x.nut", codec=codec), tmp_path / "spy.so"
    run("cc -shared -fPIC -x c - -o", spy, env=STOCK,
        stdin=b'#include <stdio.h>\nvoid av_image_copy_plane(void) { puts("copy"); }')
    env = {**PLUGIN, "LD_PRELOAD": f"{PLUGIN['LD_PRELOAD']}:{spy}"}
    assert ffmpeg(f"-c:v {codec} -i", path, "-f null -", env=env).stdout == b""
    assert b"copy" in run(PROGRAMS / "decode_with_hooks", codec, path, "own", env=env).stdout


def test_a_new_size_and_format_are_offered_before_their_first_buffer(tmp_path):
    parts = [clip(tmp_path / "a.hevc"), clip(tmp_path / "b.hevc", "-pix_fmt yuv444p", size="80x64")]
    path = tmp_path / "x.hevc"
    path.write_bytes(b"".join(part.read_bytes() for part in parts))
    done = decode(TESELA, path, "own", "threads=3")
    calls = [event[:2] if event[0] == "buffer" else event for event in done.events
             if event[0] != "frame"]
    buffers = [["buffer", str(number)] for number in range(2 * FRAMES)]
    assert calls == [["format", "yuv420p", "66x50"], *buffers[:FRAMES],
                     ["format", "yuv444p", "80x64"], *buffers[FRAMES:]]
    assert details(done, "frame") == details(decode("hevc", path, "own"), "frame")


def test_a_picture_of_an_older_sequence_header_gets_a_buffer_that_fits(tmp_path):
    """Without B pictures a header has a second SPS, with another id. Here it comes from a larger
    video, and no picture uses it."""
    path, larger = clip(tmp_path / "x.hevc"), tmp_path / "larger.hevc"
    expected = decode_stock(path)
    ffmpeg("-i", clip(tmp_path / "larger.mp4", "-bf 0", size="128x96"), "-c copy", larger)
    units, others = (each.read_bytes().split(START_CODE) for each in (path, larger))
    second_sps = [unit for unit in others if unit.startswith(SPS)][1]
    units.insert(1 + [unit.startswith(SPS) for unit in units].index(True), second_sps)
    path.write_bytes(START_CODE.join(units))
    done = decode(TESELA, path, "own")
    assert ["yuv420p", "128x96"] in details(done, "format")
    assert [frame[1:] for frame in details(done, "frame")] == [
        [checksum, "given"] for checksum in expected]


@pytest.mark.parametrize("codec, options", [(TESELA, ""), ("tesela", ""),
                                            ("tesela", "-lossless 1")])
def test_skipped_pictures_get_no_buffer(tmp_path, codec, options):
    path = clip(tmp_path / "x.nut", f"-g 8 -sc_threshold 0 {options}", codec)
    done = decode(codec, path, "own", "skip_frame=nokey")
    assert [pts for pts, _ in details(done, "buffer")] == ["0", "8", "16"]
    assert [checksum for _, checksum, _ in details(done, "frame")] == checksums("-i", path)[::8]


@both_codecs
@pytest.mark.parametrize("mode, words", [("no-format", "get_format refuses yuv420p"),
                                         ("no-buffer", "get_buffer2 gave no buffer"),
                                         ("empty-buffer", "get_buffer2 gave no buffer")])
def test_a_refusal_is_one_error_for_each_picture(tmp_path, codec, mode, words):
    done = decode(codec, clip(tmp_path / "x.nut", codec=codec), mode)
    assert (len(details(done, "error")), details(done, "frame")) == (FRAMES, [])
    assert done.log.count(words) == FRAMES
