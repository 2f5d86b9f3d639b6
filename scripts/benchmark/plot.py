"""Rate-distortion plots."""

import math
from collections.abc import Mapping
from pathlib import Path

from .encoding import Curves


def plot_curves(results: Mapping[str, Curves], quality_label: str, path: Path) -> None:
    # Loaded late: a child's peak memory counts what its parent held when starting it.
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

    columns = math.ceil(math.sqrt(len(results)))
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(5 * columns, 3.6 * rows), layout="constrained")
    for index, (name, curves) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(rows, columns, index, title=name, xscale="log", xlabel="kb/s",
                                  ylabel=quality_label)
        for encoder, points in curves.items():
            axes.plot([point.kilobits_per_second for point in points],
                      [point.decibels for point in points], marker="o", label=str(encoder))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(which="both", alpha=0.3)
        axes.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
