"""A tail's exponent from arrivals alone, when those after some limit are missing.

The number at risk is unknown, so there is no hazard to fit. What can be fitted, by Poisson regression,
is the density's shape between a threshold and the limit: t^(−1−γ), with a correction that fades as
t^(−2γ). The threshold is found as for a sweep's tail, and then raised while that narrows the interval.
"""

import math

import numpy as np

from fptsweep.measured.observations.particles import Particles
from fptsweep.statistics.tail.fit import (
    MIN_EVENTS,
    NOT_REACHED,
    OK,
    TOO_FEW,
    Z95,
    TailFit,
    first_agreeing,
)
from fptsweep.statistics.tail.hazard import Fits

_BINS = 150
_FEWEST_IN_A_FIT = 100
_BACK_OFF = 1.6
# The interval allows for a bias of this multiple of S·γ at the threshold. That is more than a hazard's
# fit allows, since a correction to the power law bends the density more, and is harder to detect.
_ALLOWANCE = 0.45
_LARGEST_ERROR = 0.25  # relative to γ
_LEAST_SPAN = 4.5
_LEAST_EVIDENCE = 3.0  # in log-likelihood, against an exponential


def fit_truncated(arrivals: Particles, limit: float) -> TailFit:
    """Fit the tail of particles that were all absorbed by the time `limit`."""
    clock = arrivals.clock
    if len(clock) < MIN_EVENTS:
        return TailFit(TOO_FEW)
    edges = np.geomspace(np.quantile(clock, 0.01), limit, _BINS)
    edges = np.unique(np.maximum(2 * np.floor(edges / 2), 2) if arrivals.dt else edges)
    bins = np.searchsorted(edges, clock)
    # counts[k, b] is the number that had entered by edge k, and arrived between edges b and b + 1.
    cells = np.searchsorted(edges, arrivals.entry) * (len(edges) + 1) + bins
    counts = np.bincount(cells, minlength=(len(edges) + 1) ** 2).reshape(len(edges) + 1, -1)
    counts = np.triu(np.cumsum(counts, axis=0)[:-2, 1:-1]).astype(float)
    starts = _thresholds(counts.sum(axis=1))
    rate, error, evidence = np.reshape(
        [_fit(edges[k:], counts[k, k:], bool(arrivals.dt)) for k in starts], (-1, 3)
    ).T
    good = np.flatnonzero(np.isfinite(rate + error))
    first = first_agreeing(Fits(rate, error, evidence), good)
    if first is None:
        return TailFit(NOT_REACHED)
    late = np.partition(clock, -40)[-40]
    if evidence[first] < _LEAST_EVIDENCE or late < _LEAST_SPAN * edges[starts[first]]:
        return TailFit(NOT_REACHED)
    enough = good[(good > first) & (error[good] >= _BACK_OFF * error[first])]
    enough = enough if len(enough) else good[-1:]
    thresholds, events = edges[starts], counts[starts].sum(axis=1)

    def allowance(gamma: float, places: np.ndarray) -> np.ndarray:
        missing = events[places] / np.expm1(
            np.minimum(gamma * np.log(limit / thresholds[places]), 700)
        )
        surviving = (events[places] / 2 + missing) / (len(clock) + missing)
        return _ALLOWANCE * surviving * gamma * max(2 * gamma, 1)  # a steep tail sets in later

    if rate[enough[0]] <= 0:
        return TailFit(NOT_REACHED)
    chosen = enough[np.hypot(error[enough], allowance(rate[enough[0]], enough)).argmin()]
    gamma = rate[chosen]
    hidden = float(allowance(gamma, chosen)) if gamma > 0 else math.inf
    total = math.hypot(error[chosen], (gamma - rate[first]) / 2, hidden)
    if not total < _LARGEST_ERROR * gamma:
        return TailFit(NOT_REACHED)
    exponent, margin = float(1 + gamma), Z95 * total
    t_min = float(thresholds[chosen] * arrivals.unit)
    return TailFit(OK, exponent, exponent - margin, exponent + margin, t_min, int(events[chosen]))


def _thresholds(events: np.ndarray) -> list[int]:
    """The indices of the edges to try as thresholds.

    Each leaves at least four bins, and at most four fifths of the events that the one before left.
    """
    starts, most = [], math.inf
    for start in range(int(events.argmax()) if len(events) else 0, len(events) - 3):
        if _FEWEST_IN_A_FIT <= events[start] <= most:
            starts.append(start)
            most = 0.8 * events[start]
    return starts


@np.errstate(all="ignore")
def _fit(edges: np.ndarray, counts: np.ndarray, ticks: bool) -> tuple[float, float, float]:
    """The survival's exponent γ, its standard error, and the log-likelihood's lead over an
    exponential.
    """
    gamma = 1.0
    for corrected in (False, False, True, True):  # the γ inside the terms follows the estimate
        held = min(max(gamma, 0.25), 20)
        shifted = edges + ticks * (1 + held) / 2  # the offset of a Sibuya law's tail
        logs = np.log(shifted / shifted[0])
        middle, width = (logs[1:] + logs[:-1]) / 2, np.diff(logs)
        terms = [-middle, np.exp(-2 * held * middle)][: 1 + corrected]
        gamma, error, score = _regression(counts, np.log(np.sinh(held * width / 2)), terms)
        if math.isnan(gamma):
            return math.nan, math.nan, math.nan
    spans = np.diff(edges) / edges[-1]
    rival = _regression(counts, np.log(spans), [spans / 2 - np.cumsum(spans)])[2]
    return gamma, error, math.inf if math.isnan(rival) else score - rival


def _regression(
    counts: np.ndarray, offset: np.ndarray, terms: list[np.ndarray]
) -> tuple[float, float, float]:
    """Fit counts ∝ exp(offset + Σ c·term) by Newton's method.

    The result is the first coefficient c, its standard error and the log-likelihood.
    """
    design, total = np.array(terms), counts.sum()

    def log_chances(sizes: np.ndarray) -> np.ndarray:
        logs = offset + sizes @ design
        return logs - np.logaddexp.reduce(logs)

    sizes = np.zeros(len(terms))
    logs = log_chances(sizes)
    for _ in range(50):
        chances = np.exp(logs)
        centred = design - (design @ chances)[:, None]
        information = total * (centred * chances) @ centred.T
        if not np.linalg.det(information) > 0:
            break
        covariance = np.linalg.inv(information)
        step = covariance @ (centred @ counts)
        if step @ information @ step < 1e-6:
            return float(sizes[0]), math.sqrt(covariance[0, 0]), float(counts @ logs)
        while counts @ (tried := log_chances(sizes + step)) < counts @ logs:
            step /= 2
        sizes, logs = sizes + step, tried
    return math.nan, math.nan, math.nan
