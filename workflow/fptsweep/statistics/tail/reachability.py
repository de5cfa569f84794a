"""Whether so many particles can show the tail at all, and whether it is the predicted one.

The true tail can begin after the last arrival, although the data already look like a tail. That
happens if the slowest mode has little weight, or is one of many close ones. No fit can notice it.
So the counts that the exact law expects are fitted over the same times, which gives the fit's bias.
The measured value plays no part, and so no fit is withheld for departing from the law.

A decay rate is per tick if there are ticks. The rate of a power law is its exponent less 1.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.tail.hazard import Form, fit_above
from fptsweep.theory.functions import law_of
from fptsweep.theory.law import Law
from fptsweep.theory.tails import PowerLaw

_NOISE_ALLOWED = 1.5  # 93% of fits stray by fewer standard errors than this towards the bias
_SMALLEST_SURVIVAL = 1e-250
_FURTHER_STARTS = 4.0 ** np.arange(1, 5)  # as multiples of x0
_LEAST_CONFLICT = 0.01  # a relative difference from the predicted rate that counts as a conflict


def chances(rows: LifeTable, law: Law) -> np.ndarray:
    """The exact chance that a particle at risk in a row arrives in it, or NaN if none is left."""
    times, places = np.unique([rows.low, rows.high], return_inverse=True)
    remaining = np.full(len(times), law.arrival_probability)
    remaining[times > 0] = law.yet_to_arrive(times[times > 0])
    before, after = remaining[places.reshape(2, -1)]
    return np.clip(1 - after / np.where(before > 0, before, np.nan), 0, 1)


def fit_range(rows: LifeTable, form: Form, t_min: float, law: Law) -> tuple[float, float]:
    """The range of rates in which most fits from `t_min` on would fall, if the law holds."""
    tail = rows.after(round(t_min / rows.dt) if rows.dt else t_min).merged(120)
    chance = chances(tail, law)
    expected = replace(tail, events=tail.at_risk * chance).where((chance > 0) & (chance < 1))
    middle = fit_above(expected, form, tail.low[:1]).rate[0]
    noise = _NOISE_ALLOWED * fit_above(tail, form, tail.low[:1]).error[0]
    return middle - noise, middle + noise


def covers(fits: tuple[float, float], truth: float, margin: float) -> bool:
    """Whether an interval of this half-width holds the truth, wherever in `fits` it is centred."""
    return all(abs(rate - truth) <= margin for rate in fits)


def conflicting_rate(law: Law, predicted: float) -> float:
    """The rate of the exact law's far tail if it clearly differs from `predicted`, and else NaN.

    This keeps a wrong prediction from passing for a tail that the particles did not reach. From
    one start the slowest mode's weight can be too small for a float, so a decay that is faster than
    predicted counts only if other starts show it too.
    """
    model, settled = law.model, _settled_slope(law, predicted)
    if settled > predicted and not isinstance(law.tail, PowerLaw):
        starts = model.x0 * _FURTHER_STARTS
        if model.length:
            starts = np.linspace(model.radius or 0.0, model.length, 9)[1:-1]
        for x0 in starts:
            with suppress(InputError):
                if math.isnan(_settled_slope(law_of(replace(model, x0=x0)), predicted)):
                    return math.nan
    return settled


def _settled_slope(law: Law, predicted: float) -> float:
    """The slope of ln S far out, if it has stopped changing and is not `predicted`. Else NaN."""
    model, power = law.model, isinstance(law.tail, PowerLaw)
    typical = model.time_scale / (model.dt or 1.0) if power else 0.01 / predicted
    try:
        times, remaining = (_far_power_law if power else _far_decay)(law, typical)
    except NoExactLawError:
        return math.nan
    resolved = remaining > _SMALLEST_SURVIVAL
    times, remaining = times[resolved][-3:], remaining[resolved][-3:]
    # A decay that ends above 1e-60 was lost in rounding, which may hide a slower mode.
    if len(times) < 3 or not (power or remaining[-1] < 1e-60):
        return math.nan
    earlier, later = -np.diff(np.log(remaining)) / np.diff(np.log(times) if power else times)
    off = abs(later - predicted)
    settled = abs(later - earlier) < 0.02 * min(off, later)
    return float(later) if settled and off > _LEAST_CONFLICT * later else math.nan


def _far_power_law(law: Law, typical: float) -> tuple[np.ndarray, np.ndarray]:
    """Times far into a power-law tail, and the share that has yet to arrive at each."""
    if (steps := law.model.step_law).cutoff:  # the final power law comes after the crossover
        typical = max(typical, law.typical_time, steps.crossover_ticks)
    times = max(np.ceil(typical), 1) * 2.0 ** np.array([12, 20, 28])
    if not law.model.dt:
        times = np.exp(np.minimum(math.log(typical) + 5 * 2 ** np.arange(8), 680))
        times = np.unique(times)
    return times, law.yet_to_arrive(times)


def _far_decay(law: Law, typical: float) -> tuple[np.ndarray, np.ndarray]:
    """Times that double until next to nothing is left, and the share that has yet to arrive."""
    times = remaining = np.zeros(0)
    last = math.ceil(typical) if law.model.dt else typical
    while last < 1e200 and (remaining > _SMALLEST_SURVIVAL).all():
        more = last * 2.0 ** np.arange(1, 13)
        times, last = np.append(times, more), more[-1]
        remaining = np.append(remaining, law.yet_to_arrive(more))
    return times, remaining
