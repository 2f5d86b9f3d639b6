"""The rows of PyAV, OpenCV and ffms2 in docs/programs.md."""

import pytest

from program_tools import (FRAMES, READS, SEEKS, clip, frames_of, launched, python,
                           stream_of, uncompressed, writer_of)
from tools import STOCK, TESELA, checksums, ffmpeg

PYAV_READ = """
import av, hashlib, sys
with av.open(sys.argv[1]) as file:
    print(file.streams.video[0].codec_context.name)
    for frame in file.decode(video=0):
        print(hashlib.md5(frame.to_ndarray()).hexdigest())
"""
PYAV_WRITE = """
import av, sys
with av.open(sys.argv[1]) as file, av.open(sys.argv[2], "w") as output:
    stream = output.add_stream(sys.argv[3], rate=25, options=dict([sys.argv[4].split("=")]))
    stream.width, stream.height = file.streams.video[0].width, file.streams.video[0].height
    for frame in file.decode(video=0):
        output.mux(stream.encode(av.VideoFrame.from_ndarray(frame.to_ndarray(), "yuv420p")))
    output.mux(stream.encode())
"""
OPENCV_READ = """
import cv2, hashlib, sys
capture = cv2.VideoCapture(sys.argv[1], cv2.CAP_FFMPEG)
while (frame := capture.read()[1]) is not None:
    print(hashlib.md5(frame).hexdigest())
for number in sys.argv[2:]:
    capture.set(cv2.CAP_PROP_POS_FRAMES, int(number))
    print(hashlib.md5(capture.read()[1]).hexdigest())
"""
OPENCV_WRITE = """
import cv2, sys
capture = cv2.VideoCapture(sys.argv[1], cv2.CAP_FFMPEG)
size = int(capture.get(cv2.CAP_PROP_FRAME_WIDTH)), int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
writer = cv2.VideoWriter(sys.argv[2], cv2.VideoWriter_fourcc(*sys.argv[3]), 25, size)
while (frame := capture.read()[1]) is not None:
    writer.write(frame)
writer.release()
"""
FFMS2_READ = """
import ctypes.util, hashlib, sys
from ctypes import CDLL, POINTER, Structure, c_int, c_void_p, string_at

class Frame(Structure):
    _fields_ = [("planes", c_void_p * 4), ("strides", c_int * 4), ("width", c_int),
                ("height", c_int)]

def call(name, *arguments, result=c_void_p):
    function = getattr(library, "FFMS_" + name)
    function.restype = result
    value = function(*arguments, None)
    assert value, name
    return c_void_p(value) if result is c_void_p else value

library, path = CDLL(ctypes.util.find_library("ffms2")), sys.argv[1].encode()
library.FFMS_Init(0, 0)
index = call("DoIndexing2", call("CreateIndexer", path), 0)
source = call("CreateVideoSource", path, 0, index, int(sys.argv[2]), 1)
for number in sys.argv[3:]:
    frame, digest = call("GetFrame", source, int(number), result=POINTER(Frame))[0], hashlib.md5()
    for plane, shift in enumerate([0, 1, 1]):
        for row in range(frame.height >> shift):
            start = frame.planes[plane] + row * frame.strides[plane]
            digest.update(string_at(start, frame.width >> shift))
    print(digest.hexdigest())
"""


def printed(*arguments, env):
    return python(*arguments, env=env).stdout.decode().split()


@pytest.mark.parametrize("name, replace", READS)
def test_pyav_reads(tmp_path, name, replace):
    path = clip(tmp_path, name)
    assert printed(PYAV_READ, path, env=launched(replace)) == [
        TESELA if replace else "tesela", *frames_of(path)]


@pytest.mark.parametrize("encoder, replace, writer", [
    (TESELA, None, "Tesela"), ("libx265", "libx265", "Tesela"), ("hevc", "libx265", "Tesela"),
    ("libx265", None, "x265")])
def test_pyav_writes_hevc(tmp_path, encoder, replace, writer):
    output = tmp_path / "out.mp4"
    python(PYAV_WRITE, clip(tmp_path, "x.mp4"), output, encoder, "crf=24", env=launched(replace))
    assert (writer_of(output), stream_of(output)) == (writer, ("hevc", "yuv420p", FRAMES))
    assert b"crf=24" in output.read_bytes()


def test_pyav_writes_a_lossless_archive(tmp_path):
    path, output = clip(tmp_path, "x.mp4"), tmp_path / "out.mkv"
    python(PYAV_WRITE, path, output, "tesela", "lossless=1", env=launched())
    assert (stream_of(output)[0], frames_of(output)) == ("tesela", frames_of(path))


@pytest.mark.parametrize("name, replace", READS)
def test_opencv_reads_and_seeks(tmp_path, name, replace):
    path = clip(tmp_path, name)
    expected = printed(OPENCV_READ, uncompressed(path), env=STOCK)
    assert len(expected) == FRAMES
    assert printed(OPENCV_READ, path, *SEEKS, env=launched(replace)) == [
        *expected, *(expected[number] for number in SEEKS)]


@pytest.mark.parametrize("name, fourcc, replace, codec, writer", [
    ("out.mp4", "hvc1", "libx265", "hevc", "Tesela"), ("out.mp4", "hvc1", None, "hevc", "x265"),
    ("out.mp4", "hev1", "libx265", "hevc", "Tesela"),
    ("out.mkv", "HEVC", "libx265", "hevc", "Tesela"),
    ("out.mkv", "TSL1", None, "tesela", "Tesela"), ("out.mp4", "TSL1", None, "tesela", "Tesela")])
def test_opencv_writes(tmp_path, name, fourcc, replace, codec, writer):
    path, output = clip(tmp_path, "x.mp4"), tmp_path / name
    python(OPENCV_WRITE, path, output, fourcc, env=launched(replace))
    assert (writer_of(output), stream_of(output)) == (writer, (codec, "yuv420p", FRAMES))
    log = ffmpeg("-i", output, "-i", path, "-lavfi psnr -f null -", level="info").log
    assert float(log.split("PSNR y:")[1].split()[0]) > 28


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("name, replace", READS)
def test_ffms2_gives_each_frame_in_any_order(tmp_path, name, replace, threads):
    path, numbers = clip(tmp_path, name), [*SEEKS, *range(FRAMES)]
    frames = checksums("-i", path)
    assert printed(FFMS2_READ, path, threads, *numbers, env=launched(replace)) == [
        frames[number] for number in numbers]
