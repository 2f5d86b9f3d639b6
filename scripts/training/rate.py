"""Fits how a picture's bits follow the lookahead's costs, for rate control.

It encodes the clips with a build that records the costs, takes the real bits from the log of a
first pass, and rewrites core/encoder/rate/bit_responses.inc.
"""

import tempfile
from pathlib import Path

import numpy as np
from benchmark.instrumented import ROOT, build_tracing_plugin, encode_traced
from numpy.typing import NDArray
from scipy.optimize import least_squares

from .footage import clips_from_arguments, videos_of

RESPONSES = ROOT / "core/encoder/rate/bit_responses.inc"
KINDS = ("intra", "anchor", "far_inner", "near_inner", "leaf")
CRFS = (14, 24, 34, 44)
FRAMES = 100
QP_PER_DOUBLING = 3
BITS, QP, KIND, LEAST_BITS, FIRST_BIN = range(5)

Table = NDArray[np.float64]


def trace(plugin: Path, video: Path, crf: int) -> Table:
    """A row for each picture."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["-preset", "veryfast", "-crf", str(crf), "-pass", "1",
                   "-passlogfile", f"{folder}/pass"]
        encode_traced(plugin, video, options, "TESELA_BIT_TRACE", f"{folder}/trace")
        # A picture is estimated again whenever the lookahead moves on. The last time counts.
        estimates = {row[0]: row[1:] for row in np.loadtxt(f"{folder}/trace", ndmin=2)}
        log = np.loadtxt(f"{folder}/pass-0.log", skiprows=1, usecols=(0, 2, 4), ndmin=2)
    return np.array([[bits, qp / 1000, *estimates[number]] for number, bits, qp in log])


def log2_errors(response: Table, pictures: Table) -> Table:
    """Estimated over real bits, with the formula of estimate_curve."""
    log2_knee, power, bits_per_sample = response
    samples = pictures[:, FIRST_BIN:]
    excess = np.arange(samples.shape[1]) - pictures[:, [QP]] / QP_PER_DOUBLING - log2_knee
    bits = bits_per_sample * (samples * np.logaddexp2(0, power * excess)).sum(axis=1)
    return np.asarray(np.log2((pictures[:, LEAST_BITS] + bits) / pictures[:, BITS]))


def fit(pictures: Table) -> Table:
    # A knee beyond the costs of real video cannot be told from a factor, so it is held near them.
    result = least_squares(log2_errors, (15, 0.7, 4), bounds=((10, 0.3, 0.1), (16, 1, 20)),
                           args=(pictures,))
    return np.asarray(result.x)


def main() -> None:
    clips = clips_from_arguments("scripts/train-rate", __doc__)
    plugin = build_tracing_plugin("bits")
    records = np.concatenate([trace(plugin, video, crf)
                              for video in videos_of(clips, FRAMES) for crf in CRFS])
    lines = ["// Written by scripts/train-rate. See Response in bit_estimate.cpp."]
    for kind, name in enumerate(KINDS):
        pictures = records[records[:, KIND] == kind]
        response = fit(pictures)
        print(f"{name}: {len(pictures)} pictures, typically off by a factor of "
              f"{2 ** log2_errors(response, pictures).std():.2f}")
        lines.append("{" + ", ".join(f"{value:.2f}F" for value in response) + f"}},  // {name}")
    RESPONSES.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
