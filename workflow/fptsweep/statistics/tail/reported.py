"""What a row reports of its tail fit: the numbers, or why they are withheld."""

import math
from typing import NamedTuple

from fptsweep.model.kinds.far_tails import TAIL, can_sample_tail
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.summary.estimates import Estimate
from fptsweep.statistics.summary.theory_values import Cells, TheoryValues
from fptsweep.statistics.tail.fit import (
    EXPONENTIAL,
    MIN_EVENTS,
    NOT_POWER_LAW,
    NOT_REACHED,
    OK,
    Z95,
    RateFit,
    TailFit,
)
from fptsweep.statistics.tail.hazard import Form
from fptsweep.statistics.tail.reachability import covers, fit_range
from fptsweep.statistics.tail.tally_fit import power_law_form
from fptsweep.theory.tails import Exponential, Other, PowerLaw

EXPONENT, DECAY_RATE = "exponent", "decay_rate"
_IS_EXPONENTIAL = f"{NOT_POWER_LAW}: the tail is exponential"
_NOT_EXPONENTIAL = "not fitted: the survival falls at this rate only on average"
# A large team is gone before its tail begins, and its early arrivals can look like a tail.
UNCHECKED_TEAM = "not fitted: no exact law shows where the tail of several searchers begins"


class Reported(NamedTuple):
    """A tail fit as a row shows it.

    `name` is the column that was fitted, if any, and `theory` is its predicted value. `blind` is
    the fit before the theory has checked it. `conflicting` is the value that the exact law's far
    tail has, if that clearly differs from the prediction.
    """

    name: str | None
    status: str
    blind: Estimate = Estimate()
    theory: float = math.nan
    t_min: float = math.nan
    n_tail: int = 0
    conflicting: float = math.nan

    @property
    def estimate(self) -> Estimate:
        return self.blind if self.status == OK else Estimate()

    @property
    def cells(self) -> Cells:
        cells: Cells = {"fit_status": self.status}
        if self.name == DECAY_RATE:
            cells = {"fit_status": _IS_EXPONENTIAL, "decay_status": self.status}
        elif not self.name and math.isfinite(self.theory):
            cells["decay_status"] = _NOT_EXPONENTIAL
        if self.name:
            cells |= self.estimate.cells(self.name) | self.blind.cells(f"{self.name}_blind")
        return cells | ({"t_min": self.t_min, "n_tail": self.n_tail} if self.status == OK else {})


def reported(theory: TheoryValues, fit: TailFit | RateFit, rows: LifeTable) -> Reported:
    """Check the fit of the life table `rows` against the exact law, and withhold it if biased."""
    form: Form
    tail = theory.tail
    if isinstance(tail, Other):
        return Reported(None, tail.status, theory=theory.value(DECAY_RATE))
    if isinstance(tail, Exponential) and tail.cause and math.isnan(theory.value(DECAY_RATE)):
        return Reported(None, f"{NOT_POWER_LAW}: {tail.cause}")
    if isinstance(fit, TailFit):
        name, form, offset, unit = EXPONENT, power_law_form(theory.model), 1.0, 1.0
        blind = Estimate(fit.exponent, fit.low, fit.high)
    else:
        name, form, offset, unit = DECAY_RATE, EXPONENTIAL, 0.0, theory.unit
        blind = Estimate(fit.rate, fit.rate - Z95 * fit.error, fit.rate + Z95 * fit.error)
    # The model's tail is a power law, so data that show none have not reached it yet.
    status, conflicting = NOT_REACHED if fit.status == NOT_POWER_LAW else fit.status, math.nan
    predicted = theory.value(name)
    if status == OK and theory.known_law and math.isfinite(predicted):
        likely, margin = fit_range(rows, form, fit.t_min, theory.law), blind.high - blind.value
        if not covers(likely, theory.tail_rate, margin * unit):
            conflicting = theory.conflicting_rate
            status = OK if covers(likely, conflicting, margin * unit) else NOT_REACHED
    elif status == OK and theory.model.searchers > 1:
        status = UNCHECKED_TEAM
    return Reported(
        name, status, blind, predicted, fit.t_min, fit.n_tail, offset + conflicting / unit
    )


def advice(theory: TheoryValues, tail: Reported, particles: int) -> list[str]:
    """Sentences for `reason` that say why the tail was not reached, and how to reach it."""
    if tail.status != NOT_REACHED:
        return []
    model, sentences = theory.model, []
    if math.isfinite(tail.blind.value):
        sentences.append(
            "The theory withheld the fit, because the exact law shows that the fitted times come "
            f"before the true tail. The biased fit is in `{tail.name}_blind`."
        )
    if model.searchers > 1:
        sentences.append(
            "The first of several searchers reaches its tail only if all of them are slow, which "
            "takes more `particles` the more `searchers` there are."
        )
    elif isinstance(theory.tail, PowerLaw) and theory.known_law:
        if model.sampler == TAIL or theory.unfinished * particles > MIN_EVENTS:
            sentences.append("To reach the tail, raise `t_max` or `particles`.")
        elif can_sample_tail(model):
            sentences.append("To reach the tail, which these particles miss, use `sampler: tail`.")
    return sentences
