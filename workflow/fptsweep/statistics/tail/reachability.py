"""Whether so many particles can show the tail at all, and whether it is the predicted one.

A slow mode of little weight, or one among many close ones, can lie beyond the last arrival while the
data look settled. No fit can tell. The exact law can: its own expected counts are fitted over the same
times. The measured value plays no part, so no fit is withheld for departing from the law.

Rates are per tick if there are ticks, and a power law's is its exponent less 1.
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

_ROOM = 1.5  # standard errors: 93% of fits are nearer than this on the side of the bias
_FAINTEST = 1e-250
_FURTHER = 4.0 ** np.arange(1, 5)
_LEAST_CONFLICT = 0.01  # relative to the rate


def chances(rows: LifeTable, law: Law) -> np.ndarray:
    """The law's chance of arriving in each row, for one that has yet to arrive. NaN if none has."""
    times, places = np.unique([rows.low, rows.high], return_inverse=True)
    pending = np.full(len(times), law.arrival_probability)
    pending[times > 0] = law.yet_to_arrive(times[times > 0])
    before, after = pending[places.reshape(2, -1)]
    return np.clip(1 - after / np.where(before > 0, before, np.nan), 0, 1)


def fit_range(rows: LifeTable, form: Form, t_min: float, law: Law) -> tuple[float, float]:
    """Between which rates the fit from `t_min` on would mostly fall, if the law holds."""
    tail = rows.after(round(t_min / rows.dt) if rows.dt else t_min).merged(120)
    chance = chances(tail, law)
    expected = replace(tail, events=tail.at_risk * chance).where((chance > 0) & (chance < 1))
    middle = fit_above(expected, form, tail.low[:1]).rate[0]
    noise = _ROOM * fit_above(tail, form, tail.low[:1]).error[0]
    return middle - noise, middle + noise


def covers(fits: tuple[float, float], truth: float, margin: float) -> bool:
    """Whether an interval of this half-width holds the truth from all over that range."""
    return all(abs(rate - truth) <= margin for rate in fits)


def conflicting_rate(law: Law, predicted: float) -> float:
    """The slope at which the law's own curve settles, if that is plainly not `predicted`. Else NaN.

    So a wrong prediction is not taken for a tail out of reach. From one start the slowest mode can
    weigh less than a float holds, so a faster decay must be found from other starts too.
    """
    model, settled = law.model, _settled_slope(law, predicted)
    if settled > predicted and not isinstance(law.tail, PowerLaw):
        starts = model.length * np.arange(1, 8) / 8 if model.length else model.x0 * _FURTHER
        for x0 in starts:
            with suppress(InputError):
                if math.isnan(_settled_slope(law_of(replace(model, x0=x0)), predicted)):
                    return math.nan
    return settled


def _settled_slope(law: Law, predicted: float) -> float:
    model, power = law.model, isinstance(law.tail, PowerLaw)
    typical = model.time_scale / (model.dt or 1.0) if power else 0.01 / predicted
    try:
        times, pending = (_power_ladder if power else _decay_ladder)(law, typical)
    except NoExactLawError:
        return math.nan
    times, pending = times[pending > _FAINTEST][-3:], pending[pending > _FAINTEST][-3:]
    # A curve that ends sooner has been lost in rounding, where a slower mode may lie.
    if len(times) < 3 or not (power or pending[-1] < 1e-60):
        return math.nan
    earlier, later = -np.diff(np.log(pending)) / np.diff(np.log(times) if power else times)
    off = abs(later - predicted)
    settled = abs(later - earlier) < 0.02 * min(off, later)
    return float(later) if settled and off > _LEAST_CONFLICT * later else math.nan


def _power_ladder(law: Law, typical: float) -> tuple[np.ndarray, np.ndarray]:
    if (steps := law.model.step_law).cutoff:  # the final power law comes after the crossover
        typical = max(typical, law.typical_time, steps.crossover_ticks)
    times = max(np.ceil(typical), 1) * 2.0 ** np.array([12, 20, 28])
    if not law.model.dt:
        times = np.exp(np.minimum(math.log(typical) + 5 * 2 ** np.arange(8), 680))
        times = np.unique(times)
    return times, law.yet_to_arrive(times)


def _decay_ladder(law: Law, typical: float) -> tuple[np.ndarray, np.ndarray]:
    times = pending = np.zeros(0)
    last = math.ceil(typical) if law.model.dt else typical
    while last < 1e200 and (pending > _FAINTEST).all():
        more = last * 2.0 ** np.arange(1, 13)
        times, last = np.append(times, more), more[-1]
        pending = np.append(pending, law.yet_to_arrive(more))
    return times, pending
