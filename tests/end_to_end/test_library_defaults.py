"""What a library put into a context by itself is no choice of the user's."""

import sys

import pytest

from tools import (PROGRAMS, STOCK, TESELA, both_codecs, decode_stock, plugin_only, run,
                   system_ffmpeg_only, unsanitized)

WITH_PYAV = """
import av, json, sys
with av.open(sys.argv[1], "w") as output:
    stream = output.add_stream("hevc_tesela", rate=25, options=json.loads(sys.argv[2]))
    stream.width = stream.height = 64
    if sys.argv[3]:
        stream.bit_rate = int(sys.argv[3])
    for frame in av.open("testsrc2=s=64x64:d=0.2", format="lavfi").decode(video=0):
        output.mux(stream.encode(frame))
    output.mux(stream.encode())
"""


def encoded(codec, kind, fields=""):
    return run(PROGRAMS / "open_context", codec, kind, [fields], env=STOCK)


@both_codecs
def test_a_context_made_without_a_codec_gives_the_same_stream(codec):
    for fields in ("", "g=7:b=90000:bf=2"):
        assert encoded(codec, "generic", fields).stdout == encoded(codec, "own", fields).stdout
    assert b"keyint=7" in encoded(codec, "generic", "g=7").stdout


def test_in_our_own_context_those_values_are_choices():
    stream = encoded(TESELA, "own", "g=12:b=200000:bf=0").stdout
    assert all(pair in stream for pair in (b"keyint=12 ", b"bitrate=200 ", b"bframes=0 "))


@both_codecs
@pytest.mark.parametrize("fields", ["profile=100:level=30", "profile=578:level=13", "level=41"])
def test_a_profile_and_level_left_from_h264_do_not_count(codec, fields):
    done = encoded(codec, "own", fields)
    assert done.stdout == encoded(codec, "own").stdout
    assert codec != TESELA or "has no effect" in done.log


def test_a_profile_and_level_of_hevc_count():
    assert b"profile=Main-10 level-idc=4.1" in encoded(TESELA, "own", "profile=2:level=123").stdout


@plugin_only
@system_ffmpeg_only
@unsanitized
@pytest.mark.parametrize("options, rate, mode", [
    ('{"crf": "24"}', "", b"rc=crf crf=24 "), ('{"qp": "24"}', "", b"rc=cqp qp=24 "),
    ("{}", "", b"rc=crf crf=28 "), ("{}", "90000", b"rc=abr bitrate=90 ")])
def test_pyav(tmp_path, options, rate, mode):
    path = tmp_path / "x.mp4"
    assert run([sys.executable, "-c", WITH_PYAV, path, options, rate]).log == ""
    assert mode in path.read_bytes() and len(decode_stock(path)) == 5
