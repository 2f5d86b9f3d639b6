"""Speed and memory of our decoder against FFmpeg's."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .clips import FRAME_RATE, fingerprint
from .encoders import TESELA, Encoder
from .process import BenchError, creating, ffmpeg, probe, progress
from .table import format_table

PEER = "hevc"
CRFS = (22, 32)
LARGE_PICTURE = 1920 * 1080


@dataclass(frozen=True)
class Cost:
    elapsed_seconds: float
    cpu_seconds: float
    peak_mebibytes: float
    frames: int


def encoded_stream(source: Path, codec: str, crf: int, cache: Path) -> Path:
    """Kept between runs, so that decoders of different builds meet the same streams."""
    path = cache / "streams" / f"{source.stem}-{codec}-{crf}.mp4"
    if not path.exists():
        progress(f"encoding {path.name}")
        with creating(path) as target:
            ffmpeg("-i", source, *Encoder(codec, "medium").arguments(crf, None), target)
    return path


def is_large_hevc(path: Path) -> bool:
    fields = probe(path, "stream=codec_name,width,height")
    return fields[:1] == ["hevc"] and int(fields[1]) * int(fields[2]) >= LARGE_PICTURE


def loopable(path: Path, cache: Path) -> Path:
    """A raw stream cannot be looped, and finding its packets would count as decoding."""
    if probe(path, "format=format_name") != ["hevc"]:
        return path
    remuxed = cache / "streams" / f"{path.stem}-{fingerprint(path)}.mp4"
    if not remuxed.exists():
        with creating(remuxed) as target:
            ffmpeg("-r", FRAME_RATE, "-i", path, "-c", "copy", target)
    return remuxed


def decode(path: Path, decoder: str, threads: int, passes: int) -> Cost:
    """The times are ffmpeg's own, which start once the program has loaded and opened its files."""
    finished = ffmpeg("-benchmark", "-progress", "pipe:1", "-threads", threads, "-noautorotate",
                      "-stream_loop", passes - 1, "-c:v", decoder, "-i", path, "-map", "0:v:0",
                      "-fps_mode", "passthrough", "-noautoscale", "-f", "null", "-")
    times = re.search(r"bench: utime=(\S+)s stime=(\S+)s rtime=(\S+)s", finished.log)
    frames = re.findall(r"^frame=(\d+)", finished.output, re.MULTILINE)
    if not times or not frames:
        raise BenchError(f"ffmpeg reported no times for {path}")
    user, system, elapsed = map(float, times.groups())
    resolution = 0.001
    return Cost(max(elapsed, resolution), max(user + system, resolution), finished.peak_mebibytes,
                int(frames[-1]))


def _best(costs: Sequence[Cost]) -> Cost:
    """Other work on the machine only ever adds time."""
    return Cost(min(cost.elapsed_seconds for cost in costs),
                min(cost.cpu_seconds for cost in costs),
                max(cost.peak_mebibytes for cost in costs), costs[0].frames)


def measure_stream(path: Path, threads: int, repeats: int, seconds: float) -> tuple[Cost, Cost]:
    """Our cost and the peer's, with the stream looped to keep the peer busy for `seconds`."""
    passes = max(1, math.ceil(seconds / decode(path, PEER, threads, 1).cpu_seconds))
    turns = [[decode(path, decoder, threads, passes) for decoder in (TESELA, PEER)]
             for _ in range(repeats)]
    ours, peer = map(_best, zip(*turns))
    if ours.frames != peer.frames:
        raise BenchError(f"{path}: {TESELA} gave {ours.frames} frames, and {PEER} {peer.frames}")
    return ours, peer


def speed_table(results: Mapping[str, tuple[Cost, Cost]]) -> str:
    rows = []
    speeds = []
    for name, (ours, peer) in results.items():
        speed = peer.elapsed_seconds / ours.elapsed_seconds, peer.cpu_seconds / ours.cpu_seconds
        speeds.append(speed)
        rows.append([name, f"{ours.frames / ours.elapsed_seconds:.0f}",
                     *(f"{ratio:.2f}x" for ratio in speed),
                     f"{ours.peak_mebibytes:.0f}", f"{peer.peak_mebibytes:.0f}"])
    columns = list(zip(*speeds))
    rows.append(["geometric mean", "", *(f"{geometric_mean(c):.2f}x" for c in columns), "", ""])
    rows.append(["lowest", "", *(f"{min(c):.2f}x" for c in columns), "", ""])
    header = ("stream", "frames/s", "speed", "speed by CPU time", "peak MiB", f"{PEER}'s peak MiB")
    return format_table(header, rows)
