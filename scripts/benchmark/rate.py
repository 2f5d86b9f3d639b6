"""How closely one and two passes meet a bitrate, and what that costs beside CRF."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .encoders import Encoder
from .encoding import Point, compare, measure_point
from .process import ffmpeg, progress
from .table import format_table

CRFS = (23, 29, 35)
METRIC = "psnr"


@dataclass(frozen=True)
class Modes:
    """The rates of `crf` are the targets of the other two."""

    crf: list[Point]
    one_pass: list[Point]
    two_passes: list[Point]


def measure_clip(name: str, source: Path, encoder: Encoder) -> Modes:
    modes = Modes([], [], [])
    for crf in CRFS:
        progress(f"{name}, {encoder}, at the rate of CRF {crf}")
        modes.crf.append(measure_point(source, encoder.arguments(crf, METRIC), METRIC))
        at_rate = encoder.arguments_at_rate(modes.crf[-1].kilobits_per_second, METRIC)
        modes.one_pass.append(measure_point(source, at_rate, METRIC))
        with tempfile.TemporaryDirectory() as folder:
            at_rate += ["-passlogfile", f"{folder}/log", "-pass"]
            ffmpeg("-i", source, *at_rate, 1, "-f", "null", "-")
            modes.two_passes.append(measure_point(source, [*at_rate, "2"], METRIC))
    return modes


def _cells(points: Sequence[Point], targets: Sequence[Point]) -> list[str]:
    errors = (point.kilobits_per_second / target.kilobits_per_second - 1
              for point, target in zip(points, targets))
    return [", ".join(f"{error:+.1%}" for error in errors), f"{compare(points, targets)[0]:+.1f}%"]


def accuracy_table(results: Mapping[str, Modes]) -> str:
    header = ("clip", "targets, kbit/s", "one pass: error", "BD-rate", "two passes: error",
              "BD-rate")
    return format_table(header, [
        [name, ", ".join(f"{point.kilobits_per_second:.0f}" for point in modes.crf),
         *_cells(modes.one_pass, modes.crf), *_cells(modes.two_passes, modes.crf)]
        for name, modes in results.items()])
