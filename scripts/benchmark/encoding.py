"""Rate, quality and CPU time of encoders."""

import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean, geometric_mean

from .bd_rate import bd_rate
from .clips import FRAME_RATE, fingerprint
from .encoders import OWN_CODECS, Encoder
from .process import BenchError, creating, ffmpeg, probe, progress
from .table import format_table


@dataclass(frozen=True)
class Point:
    kilobits_per_second: float
    decibels: float
    cpu_seconds: float
    frames: int


Curves = dict[Encoder, list[Point]]


def parse_quality(log: str, metric: str) -> float:
    """PSNR with the planes weighted 6:1:1, or luma SSIM in decibels."""
    if metric == "psnr" and (found := re.search(r"PSNR y:(\S+) u:(\S+) v:(\S+)", log)):
        luma, blue, red = map(float, found.groups())
        return (6 * luma + blue + red) / 8
    if metric == "ssim" and (found := re.search(r"SSIM Y:\S+ \((\S+)\)", log)):
        return float(found[1])
    raise BenchError(f"ffmpeg reported no {metric}")


def measure_point(source: Path, arguments: Sequence[str], metric: str) -> Point:
    with tempfile.TemporaryDirectory() as folder:
        encoded = Path(folder, "encoded.mkv")
        cpu_seconds = ffmpeg("-i", source, *arguments, encoded).cpu_seconds
        sizes = [int(size) for size in probe(encoded, "packet=size")]
        # Frames are paired by number, since Matroska rounds their times.
        graph = f"[0]settb=1,setpts=N[a];[1]settb=1,setpts=N[b];[a][b]{metric}"
        log = ffmpeg("-i", encoded, "-i", source, "-lavfi", graph, "-f", "null", "-").log
    rate = sum(sizes) * 8 * FRAME_RATE / len(sizes) / 1000
    return Point(rate, parse_quality(log, metric), cpu_seconds, len(sizes))


def _point(source: Path, encoder: Encoder, crf: int, metric: str, cache: Path,
           reuse_peers: bool) -> Point:
    arguments = encoder.arguments(crf, metric)
    if encoder.codec in OWN_CODECS:
        return measure_point(source, arguments, metric)
    record = cache / "peers" / f"{fingerprint(source, arguments, metric)}.json"
    if reuse_peers and record.exists():
        return Point(**json.loads(record.read_text()))
    point = measure_point(source, arguments, metric)
    with creating(record) as target:
        target.write_text(json.dumps(asdict(point)))
    return point


def measure_clip(name: str, source: Path, encoders: Sequence[Encoder], metric: str, cache: Path,
                 reuse_peers: bool) -> Curves:
    """The encoders take turns, so that a change in the machine's load meets them alike."""
    curves: Curves = {encoder: [] for encoder in encoders}
    for crfs in zip(*(encoder.crfs for encoder in curves)):
        for encoder, crf in zip(curves, crfs):
            point = _point(source, encoder, crf, metric, cache, reuse_peers)
            progress(f"{name}, {encoder}, CRF {crf}: {point.kilobits_per_second:.1f} kb/s, "
                     f"{point.decibels:.3f} dB, {point.cpu_seconds:.2f} s")
            curves[encoder].append(point)
    if len({point.frames for points in curves.values() for point in points}) > 1:
        raise BenchError(f"the encodes of {name} differ in their number of frames")
    return curves


def compare(ours: Sequence[Point], peer: Sequence[Point]) -> tuple[float, float]:
    """BD-rate, and the ratio of CPU times."""
    anchor, test = ([(point.kilobits_per_second, point.decibels) for point in points]
                    for points in (peer, ours))
    time_ratio = (sum(point.cpu_seconds for point in ours)
                  / sum(point.cpu_seconds for point in peer))
    return bd_rate(anchor, test), time_ratio


def comparison_table(results: Mapping[str, Curves], ours: Encoder, peer: Encoder) -> str:
    figures = {name: compare(curves[ours], curves[peer]) for name, curves in results.items()}
    rates, ratios = zip(*figures.values())
    rows = [*figures.items(), ("mean", (fmean(rates), geometric_mean(ratios)))]
    return format_table(("clip", "BD-rate", "CPU time"),
                        [(name, f"{rate:+.2f}%", f"{ratio:.2f}x") for name, (rate, ratio) in rows])
