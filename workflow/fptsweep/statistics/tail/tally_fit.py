"""A tally's tail fit. It knows the domain and when the run ended, and nothing of any law."""

import math
from dataclasses import asdict, replace
from typing import Any

from fptsweep.model.point import Point
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.tail.fit import NOT_REACHED, RateFit, TailFit, fit_decay, fit_power_law


def blind_fit(point: Point, tally: Tally) -> dict[str, Any]:
    """The fit's fields, as the `fit` rule stores them: plain numbers and text."""
    rows = life_table(point, tally)
    if point.model.free_half_line:
        return asdict(fit_power_law(rows))
    fit = fit_decay(rows)
    unseen = fit.n_tail * math.exp(-fit.rate * (point.t_max - fit.t_min))
    return asdict(RateFit(NOT_REACHED) if point.model.escapes and unseen > 1 else fit)


def restored(point: Point, fields: dict[str, Any]) -> TailFit | RateFit:
    return (TailFit if point.model.free_half_line else RateFit)(**fields)


def life_table(point: Point, tally: Tally) -> LifeTable:
    """The escaped are at no risk. They can be left out once nobody else can still be alive."""
    at_risk = replace(tally, alive=0) if point.model.escapes else tally
    return LifeTable.of_tally(at_risk, point.model.dt, point.last_clock)
