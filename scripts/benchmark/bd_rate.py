"""Bjøntegaard's delta rate, with the piecewise cubic curves that JCT-VC uses."""

import math
from collections.abc import Sequence
from itertools import pairwise

Curve = Sequence[tuple[float, float]]  # Rate, and quality in decibels.


def _mean_log_rate(curve: Curve, low: float, high: float) -> float:
    # Loaded late: a child's peak memory counts what its parent held when starting it.
    from scipy.interpolate import PchipInterpolator

    spline = PchipInterpolator([quality for _, quality in curve],
                               [math.log(rate) for rate, _ in curve])
    return float(spline.integrate(low, high)) / (high - low)


def bd_rate(anchor: Curve, test: Curve) -> float:
    """By how many percent `test` needs more bits for the same quality; negative is better.

    It is NaN if the curves share no range of quality, or if quality does not rise with rate.
    """
    anchor, test = sorted(anchor), sorted(test)
    for curve in anchor, test:
        if not all(a < b < math.inf for (_, a), (_, b) in pairwise(curve)):
            return math.nan
    low = max(anchor[0][1], test[0][1])
    high = min(anchor[-1][1], test[-1][1])
    if low >= high:
        return math.nan
    return 100 * math.expm1(_mean_log_rate(test, low, high) - _mean_log_rate(anchor, low, high))
