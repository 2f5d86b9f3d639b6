"""Fits the networks that decide which steps the encoder's search takes.

It encodes the clips with a build that records what each step saved and how long it took, and
rewrites core/encoder/search/gate_weights.inc. The record follows the present weights, so after a
large change to the search, run it twice.
"""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from benchmark.instrumented import ROOT, build_tracing_plugin, encode_traced

from .footage import clips_from_arguments, videos_of
from .network import Array, Network, fit

WEIGHTS = ROOT / "core/encoder/search/gate_weights.inc"
GATES = ("merge", "motion", "partitions", "intra", "split", "intra_split")
CLUES = 22
GATE, WEIGHT, BEFORE, AFTER, SPLIT_COST, TIME, FIRST_CLUE = range(7)
RUNS = (("medium", "21", "psnr"), ("medium", "33", "ssim"), ("ultrafast", "23", "none"),
        ("ultrafast", "35", "psnr"), ("slow", "30", "psnr"))
FRAMES = 49
MOST_RECORDS = 200_000
MOST_GAIN = 40  # For 8x8. Any preset takes a step that saves more, and outliers upset the fit.


def trace(plugin: Path, video: Path, preset: str, crf: str, tune: str) -> Array:
    """Each encode gets the same total weight, since each counts alike in a mean BD-rate."""
    with tempfile.NamedTemporaryFile() as file:
        options = ["-threads", "1", "-preset", preset, "-crf", crf, "-tune", tune]
        encode_traced(plugin, video, options, "TESELA_GATE_TRACE", file.name)
        records = np.fromfile(file.name, np.float32).reshape(-1, FIRST_CLUE + CLUES)
    records = records[np.random.default_rng(1).permutation(len(records))[:MOST_RECORDS]]
    records[:, WEIGHT] /= records[:, WEIGHT].sum()
    return records


def fit_gate(records: Array) -> Network:
    gain = records[:, BEFORE] - records[:, AFTER]
    # What a split would have found anyway counts only in part.
    unique = np.maximum(np.minimum(records[:, BEFORE], records[:, SPLIT_COST])
                        - records[:, AFTER], 0)
    if GATES[int(records[0, GATE])] != "split":
        gain = 0.35 * gain + 0.65 * unique
    time = records[:, TIME].copy()
    sizes = records[:, FIRST_CLUE]
    for size in np.unique(sizes):
        # The longest times are those in which another process ran.
        time[sizes == size] = np.minimum(time[sizes == size],
                                         np.quantile(time[sizes == size], 0.99))
    # Drawing long steps more often, and counting them less, evens out the gradients.
    scale = np.exp2(sizes - 3)
    return fit(records[:, FIRST_CLUE:], np.minimum(gain / scale, MOST_GAIN), time / scale,
               records[:, WEIGHT] * scale)


def format_networks(networks: Sequence[Network]) -> str:
    def row(values: Iterable[np.float32]) -> str:
        return "{" + ", ".join(f"{value:.4f}F" for value in values) + "}"

    lines = ["// Written by scripts/train-gates. See Network in gates.cpp."]
    for name, network in zip(GATES, networks):
        lines += [f"// {name}", "{{" + ",\n  ".join(map(row, network.weights)) + "},",
                  f" {row(network.bias)},", f" {row(network.output)},",
                  f" {network.output_bias[0]:.4f}F}},"]
    return "\n".join(lines) + "\n"


def main() -> None:
    clips = clips_from_arguments("scripts/train-gates", __doc__)
    plugin = build_tracing_plugin("gates")
    records = np.concatenate([trace(plugin, video, *run)
                              for video in videos_of(clips, FRAMES) for run in RUNS])
    WEIGHTS.write_text(format_networks(
        [fit_gate(records[records[:, GATE] == gate]) for gate in range(len(GATES))]))


if __name__ == "__main__":
    main()
