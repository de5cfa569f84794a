"""Means and capped means with their 95% intervals, and whether a mean's interval can be trusted.

An interval is that of the Bayesian bootstrap, with one more particle placed at the extreme on the
side in question (Gaffke's bound). For a capped mean that extreme is known, so the interval holds
for any law. A plain mean has no upper extreme, and paths too rare to be seen can carry it.
"""

import math

import numpy as np

from fptsweep.statistics.binning.tally import Histogram
from fptsweep.statistics.summary.estimates import Estimate
from fptsweep.statistics.tail.fit import OK, Z95
from fptsweep.theory.law import Law

DIVERGES = "the mean is infinite"
UNFINISHED = "some particles are still alive"
NO_VALUE = (DIVERGES, UNFINISHED)
NO_VARIANCE = "no interval: the variance is infinite"
RARE_PATHS = "no interval: slow paths too rare for this many particles carry the mean"
UNCHECKED = "no interval: there is no exact law to rule out rare slow paths"

# The greatest skewness²/n that needs no trial: with a law, and without.
_MILD, _MILD_UNCHECKED = 0.02, 0.1
_FEWEST_UNCHECKED = 40  # fewer times are too few to show how skewed their law is
_TRIALS, _LEAST_COVERAGE = 3000, 0.94
_UNSEEN = 1e-3  # the expected number of particles beyond the last time of a trial


def capped_mean(histogram: Histogram, cap: float) -> Estimate:
    """The mean of min(T, cap). The cap is an edge of the bins, or the horizon."""
    moments, count = _moments(histogram, cap), histogram.particles
    numbers = moments[0], *_bounds(moments, count, 1.0)
    return Estimate(*(min(float(number), 1.0) * cap * histogram.unit for number in numbers))


def mean(histogram: Histogram) -> Estimate:
    """The mean of particles that were all absorbed. The latest stands in for the upper extreme."""
    moments, top = _moments(histogram, histogram.edges[-1]), histogram.edges[-1]
    numbers = moments[0], *_bounds(moments, histogram.particles, 1.0)
    return Estimate(*(float(number * top * histogram.unit) for number in numbers))


def status_by_sample(histogram: Histogram, *, traps: bool) -> str:
    """Judge a mean's interval from the sample alone.

    Slow paths show in the sample's skewness, unless `traps` says that a potential could hide them.
    """
    skew = _skewness(_moments(histogram, histogram.edges[-1]))
    too_few = histogram.particles < max(_FEWEST_UNCHECKED, skew**2 / _MILD_UNCHECKED)
    return UNCHECKED if traps or too_few else OK


def status_by_law(law: Law, exact: float, median: float, count: int, horizon: float) -> str:
    """Judge a mean's interval by trying it on counts drawn from the law, whose mean is `exact`.

    Times are on the law's clock. The row's samples play no part, so this does not favour the
    intervals that happened to cover.
    """
    edges, survival = _grid(law, median, count, horizon)
    end, ticks = edges[-1], law.model.dt > 0
    chances = np.maximum(-np.diff(survival), 0)
    chances /= chances.sum()
    seen = (law.capped_mean(end) / (law.model.dt or 1.0) - end * survival[-1]) / (1 - survival[-1])
    times, unseen = (edges[:-1] + edges[1:] + ticks) / (2 * end), (exact - seen) / end
    powers = times ** np.arange(1, 4)[:, None]
    moments = powers @ chances
    error = math.sqrt(max(moments[1] - moments[0] ** 2, 0) / count)
    if _skewness(moments) ** 2 < _MILD * count and unseen < 0.1 * error + 1e-9 * moments[0]:
        return OK
    counts = np.random.default_rng(0).multinomial(count, chances, _TRIALS)
    latest = np.where(counts > 0, edges[1:] / end, 0).max(axis=1)
    low, high = _bounds(powers @ counts.T / count, count, latest)
    truth = moments[0] + unseen
    return OK if np.mean((low <= truth) & (truth <= high)) >= _LEAST_COVERAGE else RARE_PATHS


def _grid(law: Law, median: float, count: int, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    """Edges from 0 to where no particle is expected, closest at the median, and S at each."""
    near = 2.0 ** -np.arange(1, 9)
    edges, survival = np.zeros(1), np.ones(1)
    more = median * np.concatenate([1 - near, 1 + near, 2 ** np.arange(1, 8, 0.5)])
    while count * survival[-1] > _UNSEEN and edges[-1] < horizon:
        more = np.unique(np.minimum(np.ceil(more) if law.model.dt else more, horizon))
        edges, survival = np.append(edges, more), np.append(survival, law.survival(more))
        more = edges[-1] * 2 ** np.arange(0.5, 12, 0.5)
    keep = np.append(True, count * survival[:-1] > _UNSEEN)
    return edges[keep], survival[keep]


def _moments(histogram: Histogram, cap: float) -> np.ndarray:
    """The first three moments of min(T/cap, 1). A bin's third is inferred from its other two."""
    used = (histogram.edges[1:] <= cap) & (histogram.counts > 0)
    counts = histogram.counts[used]
    first = np.minimum(histogram.totals[used] / cap, counts)
    second = histogram.squares[used] / cap / cap
    second = np.where(np.isfinite(second), second, first * first / counts)
    middle = first / counts
    third = middle * (3 * second - 2 * first * middle)
    beyond = histogram.particles - counts.sum()
    return (np.array([first.sum(), second.sum(), third.sum()]) + beyond) / histogram.particles


def _skewness(moments: np.ndarray) -> np.ndarray:
    first, second, third = moments
    variance = second - first**2
    with np.errstate(all="ignore"):
        skew = (third - 3 * first * variance - first**3) / variance / np.sqrt(variance)
    return np.where((variance > 1e-10 * second) & np.isfinite(skew), skew, 0.0)


def _bounds(moments: np.ndarray, count: int, top: float | np.ndarray) -> list[np.ndarray]:
    """Cornish and Fisher's quantiles of the reweighted mean, with one more time at 0 or `top`."""
    bounds = []
    for side, extreme in ((-1, 0.0), (1, top)):
        more = np.array([(count * m + extreme**p) / (count + 1) for p, m in enumerate(moments, 1)])
        error = np.sqrt(np.maximum(more[1] - more[0] ** 2, 0) / (count + 2))
        skew = np.clip(2 * _skewness(more) / math.sqrt(count + 1), -2, 2)
        bounds.append(np.maximum(more[0] + error * (side * Z95 + skew * (Z95**2 - 1) / 6), 0))
    return bounds
