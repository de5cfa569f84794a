"""Tail fits: the threshold, the interval, and whether the data have such a tail at all.

Nothing here knows the model or what theory predicts. `make calibrate` measures the fits' errors
and how often their intervals cover the true value.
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
# Two thresholds' estimates agree if they differ by at most this many standard errors.
_AGREEMENT = 3.0
# So many more are allowed for each factor e by which the higher threshold's estimate is noisier.
_AGREEMENT_PER_NOISE = 0.7
_ERROR_GROWTH = 1.6  # the threshold is raised until the standard error has grown by this factor
_SLOW_CORRECTION = 0.1  # a correction of first order in S adds this times S · rate to the error
POWER_LAW = PowerLaw(order=2)
EXPONENTIAL = Exponential(order=0.75)
# One fitted correction stands for many faster modes, so this share of its effect counts as error.
_CORRECTION_ERROR = 0.3
_LATE_EVENTS = 40  # a power law's span is measured up to the time after which so many remain
_LARGEST_RELATIVE_ERROR = 0.25
_LEAST_SPAN = 4.5  # a power law must hold over this factor in time
_LEAST_EVIDENCE = 3.0  # a power law's log-likelihood must exceed an exponential's by this


@dataclass(frozen=True)
class TailFit:
    """The power law that `fit_tail` found in the tail of a sample of first-passage times.

    Attributes
    ----------
    status : str
        "ok", or why there is no fit: "too few events", "tail not reached" or "not a power law".
        Unless it is "ok", the numbers are NaN and `n_tail` is 0.
    exponent : float
        The density falls as t^(−exponent). The survival's exponent is 1 less.
    low, high : float
        The ends of the exponent's 95% interval.
    t_min : float
        The threshold that the fit chose. Only later times were fitted.
    n_tail : int
        The number of absorptions after `t_min`.

    Examples
    --------
    The walk's exponent is 1 + 1/(2α), which is 2 for α = 0.5.

    >>> from fptsweep import Model, fit_tail, simulate
    >>> fit = fit_tail(simulate(Model(alpha=0.5, x0=1), 20_000).fpt)
    >>> fit.status, fit.low < 2 < fit.high
    ('ok', True)
    """

    status: str
    exponent: float = math.nan
    low: float = math.nan
    high: float = math.nan
    t_min: float = math.nan
    n_tail: int = 0


@dataclass(frozen=True)
class RateFit:
    """A tail's rate with its standard error. The other fields are those of `TailFit`."""

    status: str
    rate: float = math.nan
    error: float = math.nan
    t_min: float = math.nan
    n_tail: int = 0


def fit_power_law(rows: LifeTable, form: PowerLaw = POWER_LAW) -> TailFit:
    """Fit a power law, and accept it if it holds for long enough and beats an exponential."""
    if rows.events.sum() < MIN_EVENTS:
        return TailFit(TOO_FEW)
    rows = rows.merged(_MOST_ROWS)
    onset, power, fit = _fit(rows, form)
    if fit.status == OK:
        late = rows.high[np.searchsorted(np.cumsum(rows.events), rows.events.sum() - _LATE_EVENTS)]
        exponential = fit_above(rows, Exponential(), np.array([onset])).log_likelihood[0]
        # The exponential fit fails on times that are spread over many decades.
        exponential = np.nan_to_num(exponential, nan=-np.inf)
        if late / _LEAST_SPAN >= onset and power > exponential + _LEAST_EVIDENCE:
            exponent, margin = 1 + fit.rate, Z95 * fit.error
            return TailFit(
                OK, exponent, exponent - margin, exponent + margin, fit.t_min, fit.n_tail
            )
    return TailFit(NOT_REACHED if _may_become_power_law(rows) else NOT_POWER_LAW)


def fit_decay(rows: LifeTable) -> RateFit:
    """Fit an exponential tail. The rate is per unit of time."""
    if rows.events.sum() < MIN_EVENTS:
        return RateFit(TOO_FEW)
    fit, unit = _fit(rows, EXPONENTIAL, _CORRECTION_ERROR)[2], rows.dt or 1.0
    return replace(fit, rate=fit.rate / unit, error=fit.error / unit)


def _fit(
    rows: LifeTable, form: Form, correction_error: float = 0.0
) -> tuple[float, float, RateFit]:
    """Return the time at which the tail sets in, the log-likelihood from then on, and the fit.

    At the lowest threshold that agrees with all higher ones, the bias is just too small to see, so
    it is still about one standard error. The fit is therefore made at a later threshold. A
    correction of first order in S, such as a flight has, changes the estimates too slowly to be
    detected, so the error always includes an allowance for one.
    """
    thresholds, events = _thresholds(rows)
    fits = fit_above(rows, form, thresholds)
    good = np.flatnonzero(np.isfinite(fits.rate + fits.error))
    first = first_agreeing(fits, good)
    if first is None:
        return math.nan, math.nan, RateFit(NOT_REACHED)
    enough = good[(good > first) & (fits.error[good] >= _ERROR_GROWTH * fits.error[first])]
    chosen = enough[0] if len(enough) else good[-1]
    rate, survival = fits.rate[chosen], rows.survival
    share = survival[np.searchsorted(rows.low, thresholds[chosen])]
    uncorrected = (
        fit_above(rows, type(form)(), thresholds[[chosen]]).rate[0] if correction_error else rate
    )
    error = math.hypot(
        fits.error[chosen],
        (rate - fits.rate[first]) / 2,
        _SLOW_CORRECTION * (share + survival[-1]) / 2 * rate,
        correction_error * (rate - uncorrected),
    )
    if not error < _LARGEST_RELATIVE_ERROR * rate:
        return math.nan, math.nan, RateFit(NOT_REACHED)
    # Modes that are too close to be told apart can shift a decay rate by a standard error.
    undetected = fits.error[chosen]
    if isinstance(form, PowerLaw):
        time_ratio = thresholds[chosen] / rows.high.max()
        undetected = _curvature_error(rate, fits.error[chosen], share, survival[-1], time_ratio)
    error = math.hypot(error, undetected)
    t_min = float(thresholds[chosen]) * (rows.dt or 1.0)
    fit = RateFit(OK, float(rate), error, t_min, int(events[chosen]))
    return thresholds[first], fits.log_likelihood[first], fit


def _curvature_error(
    rate: float, noise: float, first: float, last: float, time_ratio: float
) -> float:
    """The error of a power law's rate from curvature that the data are too few to show.

    S falls from `first` to `last` over the fitted times, and `time_ratio` is the earliest of those
    times over the latest. A steep power law sets in late, so its remaining bias grows fast with its
    rate. Data that end early, with many particles alive, may show only a shoulder of the curve. The
    coefficients were set from the exact laws of the walk and the flight.
    """
    steep = min(0.1 * rate**6 * first**2, 2 * noise)
    shoulder = 1.1 * rate * last**1.5 * min(math.sqrt(12 * time_ratio), 1.0)
    return math.hypot(steep, shoulder)


def _thresholds(rows: LifeTable) -> tuple[np.ndarray, np.ndarray]:
    """The thresholds to try, and the events after each. Each has 4/5 of those of the one before."""
    left = np.cumsum(rows.events[::-1])[::-1]
    wanted = left[0] * 0.8 ** np.arange(math.log(left[0] / _FEWEST_IN_A_FIT, 1.25))
    edges = np.unique(rows.low[np.searchsorted(-left, -wanted, side="right") - 1])
    edges = edges[edges <= np.unique(rows.low)[-3:][0]] if len(rows.low) >= 3 else edges[:0]
    return edges, left[np.searchsorted(rows.low, edges)]


def first_agreeing(fits: Fits, good: np.ndarray) -> int | None:
    """The lowest threshold whose estimate agrees with those of all higher ones (Lepski's rule).

    `good` lists the fits that converged. Among dozens of noisy estimates at high thresholds one
    often strays by chance, so a noisier estimate is allowed more standard errors.
    """
    for place, first in enumerate(good[:-2]):
        higher = good[place + 1 :]
        own = fits.error[first] ** 2
        spread = np.sqrt(np.maximum(fits.error[higher] ** 2 - own, 0) + 0.1 * own)
        noisier = np.log(np.maximum(fits.error[higher] / fits.error[first], 1))
        allowed = (_AGREEMENT + _AGREEMENT_PER_NOISE * noisier) * spread
        if (np.abs(fits.rate[higher] - fits.rate[first]) <= allowed).all():
            return int(first)
    return None


def _may_become_power_law(rows: LifeTable) -> bool:
    """Whether a power law may still follow: the hazard is falling, or many particles are alive."""
    if rows.survival[-1] > 0.2:
        return True
    thresholds, events = _thresholds(rows)
    fits = fit_above(rows, Exponential(), thresholds[events <= events.max(initial=0) / 2])
    with np.errstate(invalid="ignore"):
        # The rates are compared as logarithms, since a smaller rate has a smaller absolute error.
        logs, variance = np.log(fits.rate), (fits.error / fits.rate) ** 2
        spread = np.sqrt(variance[None, :] - variance[:, None])
        return bool(np.triu(logs[:, None] - logs[None, :] > 3.5 * spread, 2).any())
