"""Whether so many particles can show the tail at all.

A slow mode of little weight, or one among many close ones, can lie beyond the last arrival while the
data look settled. No fit can tell. The exact law can: its own expected counts are fitted over the same
times. The measured value plays no part, so no fit is withheld for departing from the law.
"""

from dataclasses import replace

import numpy as np

from fptsweep.statistics.exposure import Exposure
from fptsweep.statistics.hazard import Form, fit_above
from fptsweep.theory.law import Law


def noiseless_rate(rows: Exposure, form: Form, t_min: float, law: Law) -> float:
    """What the fit from `t_min` on would give if the counts were the law's, or NaN if it fails."""
    unit = rows.dt or 1.0
    tail = rows.after(round(t_min / unit) if rows.dt else t_min)
    times, places = np.unique([tail.low, tail.high], return_inverse=True)
    pending = np.full(len(times), law.shares.sum())
    pending[times > 0] = law.pending(times[times > 0]).sum(axis=0)
    before, after = rows.at_risk.max() * pending[places.reshape(2, -1)]
    seen = before > after
    expected = replace(
        tail,
        low=tail.low[seen],
        high=tail.high[seen],
        at_risk=before[seen],
        events=(before - after)[seen],
    )
    return float(fit_above(expected, form, tail.low[:1]).rate[0])
