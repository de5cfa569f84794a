"""A tally's tail fit. It knows the domain and when the run ended, and nothing of any law."""

import math
from dataclasses import asdict, replace
from typing import Any

from fptsweep.model.point import Point
from fptsweep.statistics.exposure import Exposure
from fptsweep.statistics.tail import NOT_REACHED, RateFit, TailFit, fit_decay, fit_power_law
from fptsweep.statistics.tally import Histogram, Tally


def blind_fit(point: Point, tally: Tally) -> dict[str, Any]:
    """The fit's fields, as the `fit` rule stores them: plain numbers and text."""
    model = point.model
    if model.free_half_line:
        return asdict(fit_power_law(Exposure.of_tally(tally, model.dt, point.last_clock)))
    return asdict(_decay(tally.histogram(model.dt, point.last_clock), model.escapes))


def restored(point: Point, fields: dict[str, Any]) -> TailFit | RateFit:
    return (TailFit if point.model.free_half_line else RateFit)(**fields)


def at_risk_of_decay(histogram: Histogram, escapes: bool) -> Exposure:
    """The escaped are at no risk. They can be left out once nobody else can still be alive."""
    return Exposure.until_horizon(replace(histogram, alive=0) if escapes else histogram)


def _decay(histogram: Histogram, escapes: bool) -> RateFit:
    fit = fit_decay(at_risk_of_decay(histogram, escapes))
    lifetimes = fit.rate * (histogram.horizon * histogram.unit - fit.t_min)
    return RateFit(NOT_REACHED) if escapes and fit.n_tail * math.exp(-lifetimes) > 1 else fit
