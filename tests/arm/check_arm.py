"""The aarch64 build, under QEMU, against the native one. scripts/test-arm builds and runs both."""

import hashlib
import os
import re
import struct
from pathlib import Path

import pytest

from tools import BUILD, ROOT, STOCK, ffmpeg, probe, run, source

ARM_BUILD = Path(os.environ["TESELA_ARM_BUILD_DIR"])
LIBRARIES = Path(os.environ["TESELA_ARM_LIBRARIES"]) / "usr/lib/aarch64-linux-gnu"
QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-E", f"LD_LIBRARY_PATH={LIBRARIES}"]
ARM = [*QEMU, ARM_BUILD / "tests/arm/raw_codec"]
NATIVE = [BUILD / "tests/arm/raw_codec"]
GOLDEN = sorted(ROOT.glob("tests/golden/*.mkv"))

# The chroma format and the depth.
FORMATS = {"yuv420p": "1 8", "yuv420p10le": "1 10", "yuv422p10le": "2 10", "yuv444p": "3 8",
           "yuv444p12le": "3 12", "gray16le": "0 16"}
WIDTH, HEIGHT = 136, 72
# Motion and grain, then a cut to sharp graphics that fade out.
SCENES = "negate=enable='gte(n,9)',vflip=enable='gte(n,9)',fade=out:10:8"


def output(program, *parts, stdin=b""):
    done = run(program, *parts, env=STOCK, stdin=stdin)
    assert done.log == ""
    return done.stdout


def clip(pixel_format):
    video = source(f"{WIDTH}x{HEIGHT}", 16, f"{SCENES},format={pixel_format}")
    return ffmpeg(video, "-f rawvideo -", env=STOCK).stdout


def encode(program, codec, pixel_format, options, *log):
    return output(program, f"encode {codec} {WIDTH} {HEIGHT} {FORMATS[pixel_format]}", [options],
                  *log, stdin=clip(pixel_format))


def framed_packets(path):
    data = ffmpeg("-i", path, "-c copy -f rawvideo -", env=STOCK, level="error").stdout
    stream = b""
    for packet in probe(path, "packets", env=STOCK):
        size = int(packet["size"])
        stream, data = stream + struct.pack("<I", size) + data[:size], data[size:]
    assert stream and not data
    return stream


@pytest.mark.parametrize("program, cases", [
    ("dsp_test", "*/neon"),
    ("bounded_test", "Bounded.IsTheSameOnEachInstructionSet*"),
])
def test_neon_kernels(program, cases):
    report = output([*QEMU, ARM_BUILD / "tests" / program], [f"--gtest_filter={cases}"]).decode()
    assert "[       OK ]" in report


def test_no_optional_instruction_is_used():
    """Highway lets the compiler use the cryptographic extension, which some processors lack."""
    code = output("aarch64-linux-gnu-objdump --disassemble", ARM_BUILD / "core/libtesela.so")
    assert b"\tuabd\t" in code
    assert re.findall(rb"\t(aes\w+|sha\d\w+|pmull2?)\t", code) == []


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_golden_files(path):
    pictures = output(ARM, "decode tesela", stdin=framed_packets(path))
    assert hashlib.md5(pictures).hexdigest() == path.with_suffix(".md5").read_text().split()[0]


@pytest.mark.parametrize("codec, pixel_format, options", [
    ("hevc", "yuv420p", "preset=ultrafast"),
    ("hevc", "yuv420p", "preset=medium:hash"),
    ("hevc", "yuv420p", "preset=medium:asm=scalar"),
    ("hevc", "yuv420p", "preset=veryslow:crf=20:scaling-list=auto"),
    ("hevc", "yuv420p10le", "preset=slow:tune=grain"),
    ("hevc", "yuv422p10le", "preset=veryfast:qp=12:wpp:threads=3"),
    ("hevc", "yuv444p12le", "preset=fast:tskip"),
    ("hevc", "yuv420p", "preset=fast:bitrate=120"),
    ("hevc", "yuv420p10le", "bitrate=100:vbv-maxrate=100:vbv-minrate=100:vbv-bufsize=40:hrd"),
    ("hevc", "yuv420p", "preset=faster:lossless"),
    ("tesela", "yuv420p", "preset=superfast:tune=zerolatency:crf=20:vbv-maxrate=90:vbv-bufsize=30"),
    ("tesela", "yuv420p", "preset=slower:strips:rect-transforms"),
    ("tesela", "yuv420p10le", "crf=18:strips:rect-transforms:bounded-vq=auto"),
    ("tesela", "yuv420p", "lossless"),
    ("tesela", "yuv420p", "lossless:asm=scalar:preset=veryfast"),
    ("tesela", "yuv444p", "lossless:keyint=1:preset=ultrafast"),
    ("tesela", "yuv420p10le", "lossless:preset=veryslow:slices=2"),
    ("tesela", "gray16le", "lossless"),
    ("tesela", "yuv420p", "max-error=2"),
    ("tesela", "yuv422p10le", "max-error=5:preset=slow"),
])
def test_same_bytes_and_pictures(codec, pixel_format, options):
    stream = encode(NATIVE, codec, pixel_format, options)
    assert encode(ARM, codec, pixel_format, options) == stream
    pictures = output(NATIVE, f"decode {codec}", stdin=stream)
    assert len(pictures) == len(clip(pixel_format))
    assert output(ARM, f"decode {codec}", stdin=stream) == pictures


def test_same_two_passes(tmp_path):
    def two_passes(program, log):
        streams = [encode(program, "hevc", "yuv420p", f"bitrate=150:pass={number}", log)
                   for number in (1, 2)]
        return streams, log.read_text()

    assert two_passes(ARM, tmp_path / "arm.log") == two_passes(NATIVE, tmp_path / "native.log")
