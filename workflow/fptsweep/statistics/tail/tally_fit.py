"""The blind fit of a tally's tail. It uses the tail's form and t_max, and no value of any law."""

import math
from dataclasses import asdict, replace
from typing import Any

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.tail import hazard
from fptsweep.statistics.tail.fit import (
    NOT_REACHED,
    POWER_LAW,
    RateFit,
    TailFit,
    fit_decay,
    fit_power_law,
)
from fptsweep.theory.tails import PowerLaw, tail_of


def blind_fit(point: Point, tally: Tally) -> dict[str, Any]:
    """The fit's fields, as the `fit` rule stores them: plain numbers and text.

    If some particles never arrive, only the arrivals are fitted. A run that ends too soon would
    bias that fit, so it is not given if it predicts even one more arrival after t_max.
    """
    rows, tail = life_table(point, tally), tail_of(point.model)
    if isinstance(tail, PowerLaw):
        power = fit_power_law(rows, power_law_form(point.model))
        late = (
            tail.escapes and power.n_tail * (point.t_max / power.t_min) ** (1 - power.exponent) > 1
        )
        return asdict(TailFit(NOT_REACHED) if late else power)
    fit = fit_decay(rows)
    late = tail.escapes and fit.n_tail * math.exp(-fit.rate * (point.t_max - fit.t_min)) > 1
    return asdict(RateFit(NOT_REACHED) if late else fit)


def power_law_form(model: Model) -> hazard.PowerLaw:
    """One searcher's correction fades as the square of its own S, which is the team's S^(2/N)."""
    team = 1 if tail_of(model).escapes else model.searchers
    return hazard.PowerLaw(POWER_LAW.order / team)


def restored(point: Point, fields: dict[str, Any]) -> TailFit | RateFit:
    """The fit whose fields `blind_fit` returned."""
    return (TailFit if isinstance(tail_of(point.model), PowerLaw) else RateFit)(**fields)


def life_table(point: Point, tally: Tally) -> LifeTable:
    """The table that is fitted. Particles that never arrive are at no risk, and are left out."""
    at_risk = replace(tally, alive=0) if tail_of(point.model).escapes else tally
    return LifeTable.of_tally(at_risk, point.model.dt, point.last_clock)
