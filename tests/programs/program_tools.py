"""Clips for the real programs, and the environment that the launcher gives those."""

import functools
import hashlib
import sys

from tools import BUILD, ROOT, STOCK, TESELA, checksums, encode, ffmpeg, probe, run, source

WIDTH, HEIGHT, FRAMES = 64, 48, 30
FRAME_BYTES = WIDTH * HEIGHT * 3 // 2
# The options of each file in the Tesela format.
TESELA_FILES = {"lossy.mkv": "-g 12", "lossless.mkv": "-lossless 1 -g 12", "lossy.mp4": "-g 12"}
# Files that a program reads with one of our decoders, and what --replace needs for that.
READS = [*[(name, None) for name in TESELA_FILES], ("x.mp4", "hevc"), ("x.mkv", "hevc")]
# Forwards, backwards and across key pictures.
SEEKS = [17, 3, 29, 12, 11, 0, 24]


def video():
    return source(f"{WIDTH}x{HEIGHT}", FRAMES)


def clip(folder, name):
    """One of TESELA_FILES, or HEVC with B pictures for any other name."""
    codec = "tesela" if name in TESELA_FILES else TESELA
    return encode(folder / name, TESELA_FILES.get(name, "-g 12"), video(), codec)


def frames_of(path):
    """The checksums of HEVC come from FFmpeg's own decoder."""
    return checksums("-i", path)


def uncompressed(path):
    """The same pictures in a file that needs nothing of Tesela."""
    copy = path.with_name("copy.mkv")
    ffmpeg("-i", path, "-c:v ffv1 -g 1", copy)
    return copy


def split_frames(samples):
    return [hashlib.md5(samples[start:start + FRAME_BYTES]).hexdigest()
            for start in range(0, len(samples), FRAME_BYTES)]


def writer_of(path):
    """The encoder that a stream names in its own message."""
    data = path.read_bytes()
    (name,) = [name for name, mark in [("Tesela", b"Tesela-"), ("x265", b"x265 (build")]
               if mark in data]
    return name


def stream_of(path):
    (stream,) = probe(path, "streams", "-count_frames", env=launched())
    return stream["codec_name"], stream["pix_fmt"], int(stream["nb_read_frames"])


@functools.cache
def launched(replace=None):
    """What `tesela`, with or without --replace, gives its command."""
    option = ["--replace", replace] if replace else []
    env = {**STOCK, "TESELA_BUILD_DIR": str(BUILD), "XDG_CACHE_HOME": str(BUILD / "tests/cache")}
    done = run(ROOT / "scripts/run", option, "env -0", env=env)
    return dict(entry.split("=", 1) for entry in done.stdout.decode().split("\0") if entry)


def python(script, *arguments, env):
    return run([sys.executable, "-c", script, *arguments], env=env)
