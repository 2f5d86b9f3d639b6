"""Runs the real ffmpeg, with Tesela or without.

Tesela comes through the plugin, unless TESELA_BUILTIN names the prefix of an FFmpeg that has it
built in. The system's own FFmpeg is the oracle in both cases.
"""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TESELA_BUILD_DIR", ROOT / "build")).resolve()
BUILTIN = Path(os.environ["TESELA_BUILTIN"]) if os.environ.get("TESELA_BUILTIN") else None
PROGRAMS = BUILTIN / "tests" if BUILTIN else BUILD / "tests/end_to_end"
TESELA = "hevc_tesela"
CODECS = [TESELA, "tesela"]
PRESETS = "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo".split()
PIXEL_FORMATS = [f"{layout}{depth}" for layout in ("gray", "yuv420p", "yuv422p", "yuv444p", "gbrp")
                 for depth in ("", "10le", "12le")]

STOCK = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
# The library of the sanitiser that the build has, if any. It must be loaded first.
SANITIZER = os.environ.get("TESELA_SANITIZER", "")
PLUGIN = {**STOCK, "LD_LIBRARY_PATH": str(BUILD / "libavcodec_ext"),
          "LD_PRELOAD": f"{SANITIZER}:libtesela_plugin.so".lstrip(":")}
ROUTE = {**STOCK, "PATH": f"{BUILTIN}/bin:{STOCK['PATH']}"} if BUILTIN else PLUGIN

_BANNER = subprocess.check_output(["ffmpeg", "-version"], env=ROUTE, text=True)
AVCODEC_MAJOR = int(re.search(r"libavcodec +(\d+)", _BANNER)[1])
_AVCODEC = re.search(r"libavcodec +(\d+)\. *(\d+)", _BANNER).groups()
# A build from Git has no release's number in its banner.
VERSION = tuple(map(int, re.search(
    r"RELEASE\((\d+), (\d+), {}, {}\)".format(*_AVCODEC),
    (ROOT / "libavcodec_ext/versions/supported.h").read_text()).groups()))
RELEASE = "{}.{}".format(*VERSION)
ROUTE_NAME = f"{'builtin' if BUILTIN else 'plugin'}-{RELEASE}"
IS_FFMPEG_5 = AVCODEC_MAJOR == 59

both_codecs = pytest.mark.parametrize("codec", CODECS)
plugin_only = pytest.mark.skipif(bool(BUILTIN), reason="this is about the plugin")
unsanitized = pytest.mark.skipif(bool(SANITIZER),
                                 reason="a sanitiser would judge Python, a shell or x265")
system_ffmpeg_only = pytest.mark.skipif("TESELA_STOCK" in os.environ,
                                        reason="this program links the system's FFmpeg")


def since_ffmpeg(*version):
    return pytest.mark.skipif(VERSION < version, reason=f"FFmpeg {RELEASE} has no such feature")


def run(*parts, env=ROUTE, check=True, stdin=b"", **options):
    """Each string is split into words; paths and the items of a list stay whole."""
    words = []
    for part in parts:
        if isinstance(part, str):
            words += shlex.split(part)
        else:
            words += map(str, part if isinstance(part, list) else [part])
    done = subprocess.run(words, env=env, input=stdin, capture_output=True, timeout=300, **options)
    done.log = done.stderr.decode(errors="replace")
    # With an error status, which differs between versions of FFmpeg, and not by a signal.
    done.failed = done.returncode > 0
    assert not check or done.returncode == 0, f"{shlex.join(words)}\n{done.log}"
    return done


def ffmpeg(*parts, level="warning", **options):
    return run(f"ffmpeg -hide_banner -nostdin -nostats -y -v {level}", *parts, **options)


def source(size="176x144", frames=10, filters="null"):
    """Input options for moving shapes on a grainy background."""
    return ["-f", "lavfi", "-i",
            f"testsrc2=s={size}:r=25,trim=end_frame={frames},noise=alls=6:allf=t,{filters}"]


def complaints(done):
    """All messages but remarks on the pixel formats and the raw files that tests ask for."""
    return [line for line in done.log.splitlines()
            if not line.startswith("[swscaler") and "Estimating duration" not in line]


def encode(path, options="", video=None, codec=TESELA):
    assert complaints(ffmpeg(video or source(), f"-c:v {codec}", options, path)) == []
    return path


def encode_x265(path, options="", params="", video=None):
    ffmpeg(video or source(), "-c:v libx265", options,
           ["-x265-params", f"log-level=error:{params}"], path, env=STOCK)
    return path


def checksums(*parts, **options):
    """One for each frame. Nothing may be logged, so a wrong picture hash fails too."""
    done = ffmpeg(*parts, "-map 0:v:0 -fps_mode passthrough -noautoscale -f framemd5 -", **options)
    assert complaints(done) == []
    lines = done.stdout.decode().splitlines()
    return [line.split(",")[-1].strip() for line in lines if not line.startswith("#")]


def decode_stock(path, options=""):
    return checksums("-err_detect crccheck -c:v hevc", options, "-i", path, env=STOCK)


def decode_ours(path, options=""):
    return checksums(f"-err_detect crccheck -c:v {TESELA}", options, "-i", path)


def assert_decoders_agree(path, frames=10):
    expected = decode_stock(path)
    assert len(expected) == frames
    assert decode_ours(path) == expected


def probe(path, section, options="", env=STOCK):
    """ffprobe's `streams`, `packets` or `frames`; without Tesela, unless `env` has it."""
    done = run(f"ffprobe -v error -select_streams v -of json -show_{section}", options, path,
               env=env)
    return json.loads(done.stdout)[section]


def header_fields(path):
    """Each syntax element of the headers in order, as FFmpeg reads them."""
    log = ffmpeg("-i", path, "-c copy -bsf:v trace_headers -f null -", level="info", env=STOCK).log
    return [(name, int(value))
            for name, value in re.findall(r"\] \d+ +(\S+) +[01]+ = (-?\d+)$", log, re.MULTILINE)]


def frame_properties(decoder, path, options=""):
    done = run(PROGRAMS / "frame_properties", decoder, path, [options], env=STOCK)
    return done.stdout.decode().splitlines()
