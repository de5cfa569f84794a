"""Tail fits: the threshold, the interval, and whether the data have such a tail at all.

Nothing here knows the model or what theory predicts. `make calibrate` measures the result.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.tail.hazard import Exponential, Fits, Form, PowerLaw, fit_above

OK = "ok"
TOO_FEW = "too few events"
NOT_REACHED = "tail not reached"
NOT_POWER_LAW = "not a power law"

MIN_EVENTS = 300
Z95 = 1.959963984540054
_FEWEST_IN_A_FIT = 100
_MOST_ROWS = 1500  # a tail over hundreds of decades needs no finer table
_AGREEMENT = 3.0  # standard errors of the difference between two thresholds' estimates
_LENIENCE = 0.7  # more of them for each factor e by which the higher one is noisier
_BACK_OFF = 1.6  # the threshold is raised until the standard error has grown by this factor
_ALLOWANCE = 0.1  # the standard error allowed for a hidden correction, as a share of S · rate
POWER_LAW = PowerLaw(order=2)
EXPONENTIAL = Exponential(order=0.75)
_MODE_DOUBT = 0.3  # one term stands for many close modes, so this share of its effect is error
_LATE_EVENTS = 40
_LARGEST_ERROR = 0.25  # relative to the rate
_LEAST_SPAN = 4.5  # a power law must hold over this factor in time
_LEAST_EVIDENCE = 3.0  # in log-likelihood, against an exponential


@dataclass(frozen=True)
class TailFit:
    """The density's exponent with its 95% interval, from `n_tail` events after `t_min`.

    `status` is "ok", or the reason why the numbers are NaN.
    """

    status: str
    exponent: float = math.nan
    low: float = math.nan
    high: float = math.nan
    t_min: float = math.nan
    n_tail: int = 0


@dataclass(frozen=True)
class RateFit:
    status: str
    rate: float = math.nan
    error: float = math.nan
    t_min: float = math.nan
    n_tail: int = 0


def fit_power_law(rows: LifeTable) -> TailFit:
    if rows.events.sum() < MIN_EVENTS:
        return TailFit(TOO_FEW)
    rows = rows.merged(_MOST_ROWS)
    onset, fit = _fit(rows, POWER_LAW)
    if fit.status == OK:
        late = rows.high[np.searchsorted(np.cumsum(rows.events), rows.events.sum() - _LATE_EVENTS)]
        power, rival = (
            fit_above(rows, form, np.array([onset])).log_likelihood[0]
            for form in (POWER_LAW, Exponential())
        )
        rival = np.nan_to_num(rival, nan=-np.inf)  # it fails on times spread over many decades
        if late / _LEAST_SPAN >= onset and power > rival + _LEAST_EVIDENCE:
            exponent, margin = 1 + fit.rate, Z95 * fit.error
            return TailFit(
                OK, exponent, exponent - margin, exponent + margin, fit.t_min, fit.n_tail
            )
    return TailFit(NOT_REACHED if _may_turn_heavy(rows) else NOT_POWER_LAW)


def fit_decay(rows: LifeTable) -> RateFit:
    """Fit an exponential tail. The rate is per unit of time."""
    if rows.events.sum() < MIN_EVENTS:
        return RateFit(TOO_FEW)
    fit, unit = _fit(rows, EXPONENTIAL, _MODE_DOUBT)[1], rows.dt or 1.0
    return replace(fit, rate=fit.rate / unit, error=fit.error / unit)


def _fit(rows: LifeTable, form: Form, doubt: float = 0.0) -> tuple[float, RateFit]:
    """Where the tail sets in, and its rate.

    At the lowest threshold that passes, the bias is just too small to see, and so still about a
    standard error: the fit is made further out. A correction of first order in S can pass for
    a plateau, as a flight's does, so no fit can rule it out: the error has an allowance for one.
    """
    thresholds, events = _thresholds(rows)
    fits = fit_above(rows, form, thresholds)
    good = np.flatnonzero(np.isfinite(fits.rate + fits.error))
    first = first_agreeing(fits, good)
    if first is None:
        return math.nan, RateFit(NOT_REACHED)
    enough = good[(good > first) & (fits.error[good] >= _BACK_OFF * fits.error[first])]
    chosen = enough[0] if len(enough) else good[-1]
    rate, survival = fits.rate[chosen], rows.survival
    share = survival[np.searchsorted(rows.low, thresholds[chosen])]
    uncorrected = fit_above(rows, type(form)(), thresholds[[chosen]]).rate[0] if doubt else rate
    error = math.hypot(
        fits.error[chosen],
        (rate - fits.rate[first]) / 2,
        _ALLOWANCE * (share + survival[-1]) / 2 * rate,
        doubt * (rate - uncorrected),
    )
    if not error < _LARGEST_ERROR * rate:
        return math.nan, RateFit(NOT_REACHED)
    hidden = fits.error[chosen]  # modes too close to be told apart can shift a rate by as much
    if form is POWER_LAW:
        shortness = thresholds[chosen] / rows.high.max()
        hidden = _unseen_bend(rate, fits.error[chosen], share, survival[-1], shortness)
    error = math.hypot(error, hidden)
    t_min = float(thresholds[chosen]) * (rows.dt or 1.0)
    return thresholds[first], RateFit(OK, float(rate), error, t_min, int(events[chosen]))


def _unseen_bend(rate: float, noise: float, first: float, last: float, shortness: float) -> float:
    """A power law's further error, where S falls from `first` to `last` over times in that ratio.

    A steep one sets in late, and what its correction leaves over grows fast with its rate. One that
    is cut off early and high can be a shoulder. The sizes are from the walk's and the flight's laws.
    """
    steep = min(0.1 * rate**6 * first**2, 2 * noise)
    shoulder = 1.1 * rate * last**1.5 * min(math.sqrt(12 * shortness), 1.0)
    return math.hypot(steep, shoulder)


def _thresholds(rows: LifeTable) -> tuple[np.ndarray, np.ndarray]:
    """Edges that each leave four fifths of the events of the one before, and those events."""
    left = np.cumsum(rows.events[::-1])[::-1]
    wanted = left[0] * 0.8 ** np.arange(math.log(left[0] / _FEWEST_IN_A_FIT, 1.25))
    edges = np.unique(rows.low[np.searchsorted(-left, -wanted, side="right") - 1])
    edges = edges[edges <= np.unique(rows.low)[-3:][0]] if len(rows.low) >= 3 else edges[:0]
    return edges, left[np.searchsorted(rows.low, edges)]


def first_agreeing(fits: Fits, good: np.ndarray) -> int | None:
    """The lowest threshold whose estimate agrees with those of all higher ones (Lepski).

    Among dozens of noisy far estimates one often strays, so those must stray further to count.
    """
    for place, first in enumerate(good[:-2]):
        higher = good[place + 1 :]
        own = fits.error[first] ** 2
        spread = np.sqrt(np.maximum(fits.error[higher] ** 2 - own, 0) + 0.1 * own)
        noisier = np.log(np.maximum(fits.error[higher] / fits.error[first], 1))
        allowed = (_AGREEMENT + _LENIENCE * noisier) * spread
        if (np.abs(fits.rate[higher] - fits.rate[first]) <= allowed).all():
            return int(first)
    return None


def _may_turn_heavy(rows: LifeTable) -> bool:
    """Whether the hazard is falling at the end, or many particles outlive the data."""
    if rows.survival[-1] > 0.2:
        return True
    thresholds, events = _thresholds(rows)
    fits = fit_above(rows, Exponential(), thresholds[events <= events.max(initial=0) / 2])
    with np.errstate(invalid="ignore"):
        # In logarithms, since a falling rate takes its absolute error down with it.
        logs, variance = np.log(fits.rate), (fits.error / fits.rate) ** 2
        spread = np.sqrt(variance[None, :] - variance[:, None])
        return bool(np.triu(logs[:, None] - logs[None, :] > 3.5 * spread, 2).any())
