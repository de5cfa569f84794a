"""Shares and medians from a tally, each with its 95% interval."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from fptsweep.statistics.binning.tally import Histogram
from fptsweep.statistics.tail.fit import Z95

# A linear density within a bin is used if it misplaces a quantile by at most so many standard errors.
_LARGEST_MISPLACEMENT = 0.3


class Estimate(NamedTuple):
    """A measured value with the ends of its 95% interval."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def cells(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def share_bounds(count: ArrayLike, trials: int) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's interval. The usual shorter ones cover only 84% at small counts."""
    seen = np.asarray(count, dtype=float)
    low = betaincinv(seen, trials - seen + 1, 0.025)
    high = betaincinv(seen + 1, trials - seen, 0.975)
    return np.where(seen > 0, low, 0.0), np.where(seen < trials, high, 1.0)


def share(count: float, trials: int) -> Estimate:
    low, high = share_bounds(count, trials)
    return Estimate(count / trials, float(low), float(high))


def median(histogram: Histogram) -> Estimate:
    """The median, whose interval lies between two order statistics. An end past t_max is NaN."""
    middle, half = histogram.particles / 2, Z95 * math.sqrt(histogram.particles) / 2 + 0.5
    return Estimate(
        *(_order_statistic(histogram, middle + side * half, side) for side in (0, -1, 1))
    )


def _order_statistic(histogram: Histogram, rank: float, side: int) -> float:
    """The time by which `rank` particles are absorbed, or NaN if fewer ever are.

    Inside a bin the density is taken to be the straight line that has the bin's mean. The bin's
    variance can contradict that, as when a strong drift puts a whole law into one bin. Cantelli's
    inequality, which holds for any shape, then bounds the time from below (`side` −1) or above (1).
    """
    if not 0 < rank <= histogram.absorbed:
        return math.nan
    counts = histogram.counts
    reached = np.cumsum(counts)
    b = int(np.searchsorted(reached, rank))
    low, high, count = float(histogram.edges[b]), float(histogram.edges[b + 1]), float(counts[b])
    if histogram.dt and high - low == 1:
        return high * histogram.dt
    part, mean = (rank - reached[b] + count) / count, min(histogram.totals[b] / count, high)
    variance = max(float(histogram.squares[b]) / count - float(mean) * float(mean), 0.0)
    misplaced = count * _misplaced_share(mean, variance, low, high, ticks=histogram.dt > 0)
    if misplaced > _LARGEST_MISPLACEMENT * math.sqrt(histogram.particles) / 2:
        odds = part / max(1 - part, 1e-12)
        time = mean + side * math.sqrt(variance * odds**side)
        time = math.ceil(time - 0.5) if histogram.dt else time
        return min(max(time, low + bool(histogram.dt)), high) * histogram.unit
    if not histogram.dt:
        return low + (high - low) * _linear_quantile(part, (mean - low) / (high - low))
    # The counts of pairs of ticks vary smoothly, even if walkers arrive on every second tick only.
    odd, pairs = histogram.odd[b] / count, math.ceil((high - low) / 2)
    pair = pairs * _linear_quantile(part, (mean + odd - low - 1) / (2 * pairs))
    before = min(max(math.ceil(pair - 1e-9) - 1, 0), pairs - 1)
    return (
        min(low + 2 * before + (1 if pair - before <= odd + 1e-9 and odd else 2), high)
        * histogram.dt
    )


def _linear_quantile(part: float, mean: float) -> float:
    """The quantile at `part` of the linear density on (0, 1) that has this mean."""
    tilt = min(max(6 * mean - 3, -1), 1)
    return 2 * part / (1 - tilt + math.sqrt((1 - tilt) ** 2 + 4 * tilt * part))


def _misplaced_share(
    mean: float, variance: float, low: float, high: float, *, ticks: bool
) -> float:
    """The share of a bin that a linear density misplaces, if the true one is curved or too steep."""
    width = high - low
    if not math.isfinite(variance) or (ticks and width == 2):
        return 0.0
    offset = (mean - (low + high + ticks) / 2) / width
    curvature = 30 * (variance / width / width + offset**2 - (1 - ticks / width / width) / 12)
    return 0.1 * abs(curvature) + max(6 * abs(offset) - 1, 0) / 4
