"""What a row reports of its blind fit: the numbers, or why they are withheld."""

import math
from typing import NamedTuple

from fptsweep.model import WALK
from fptsweep.model.kinds.far_tails import TAIL, can_sample_tail
from fptsweep.numerics.stable.far_field import has_exponential_tail
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.summary.estimates import Estimate
from fptsweep.statistics.summary.theory_values import Cells, TheoryValues
from fptsweep.statistics.tail.fit import (
    EXPONENTIAL,
    MIN_EVENTS,
    NOT_POWER_LAW,
    NOT_REACHED,
    OK,
    POWER_LAW,
    Z95,
    RateFit,
    TailFit,
)
from fptsweep.statistics.tail.hazard import Form
from fptsweep.statistics.tail.reachability import covers, fit_range

EXPONENT, DECAY_RATE = "exponent", "decay_rate"
_IS_EXPONENTIAL = f"{NOT_POWER_LAW}: the tail is exponential"
_IS_CUT_OFF = f"{NOT_POWER_LAW}: the force cuts the tail off exponentially"
_IS_UNKNOWN = "not fitted: no form is predicted for a flight's tail under this force"


class Reported(NamedTuple):
    """`name` is the column fitted, if any. `rival` is the law's value where that is not `theory`."""

    name: str | None
    status: str
    blind: Estimate = Estimate()
    theory: float = math.nan
    t_min: float = math.nan
    n_tail: int = 0
    rival: float = math.nan

    @property
    def estimate(self) -> Estimate:
        return self.blind if self.status == OK else Estimate()

    @property
    def cells(self) -> Cells:
        cells: Cells = {"fit_status": self.status}
        if self.name == DECAY_RATE:
            cells = {"fit_status": _IS_EXPONENTIAL, "decay_status": self.status}
        if self.name:
            cells |= self.estimate.cells(self.name) | self.blind.cells(f"{self.name}_blind")
        return cells | ({"t_min": self.t_min, "n_tail": self.n_tail} if self.status == OK else {})


def reported(exact: TheoryValues, fit: TailFit | RateFit, rows: LifeTable) -> Reported:
    """`rows` are those that were fitted."""
    form: Form
    if isinstance(fit, TailFit):
        name, form, theory, offset, unit = EXPONENT, POWER_LAW, exact.exponent, 1.0, 1.0
        blind = Estimate(fit.exponent, fit.low, fit.high)
    elif _decays(exact):
        name, form, theory, offset, unit = DECAY_RATE, EXPONENTIAL, exact.decay_rate, 0, exact.unit
        blind = Estimate(fit.rate, fit.rate - Z95 * fit.error, fit.rate + Z95 * fit.error)
    else:
        has_path = exact.model.process == WALK or exact.model.alpha == 1
        return Reported(None, _IS_CUT_OFF if has_path else _IS_UNKNOWN)
    # The model's tail is a power law, so data that show none have not come to it.
    status, rival = NOT_REACHED if fit.status == NOT_POWER_LAW else fit.status, math.nan
    if status == OK and exact.law and math.isfinite(theory):
        likely, margin = fit_range(rows, form, fit.t_min, exact.law), blind.high - blind.value
        if not covers(likely, exact.tail_rate, margin * unit):
            rival = exact.rival_rate
            status = OK if covers(likely, rival, margin * unit) else NOT_REACHED
    return Reported(name, status, blind, theory, fit.t_min, fit.n_tail, offset + rival / unit)


def _decays(exact: TheoryValues) -> bool:
    """Whether the tail is a pure exponential."""
    if exact.model.process == WALK:
        return exact.model.length is not None or math.isfinite(exact.decay_rate)
    return has_exponential_tail(exact.model)


def advice(exact: TheoryValues, tail: Reported, particles: int) -> list[str]:
    """Sentences for the row's reason, where the tail was not reached."""
    if tail.status != NOT_REACHED:
        return []
    model, sentences = exact.model, []
    if math.isfinite(tail.blind.value):
        sentences.append(
            "The theory withheld the fit: by the exact law, the times fitted are too early for its "
            f"interval to hold. `{tail.name}_blind` has it."
        )
    if model.free_half_line and exact.law:
        if model.sampler == TAIL or exact.pending * particles > MIN_EVENTS:
            sentences.append("The tail needs a later t_max or more particles.")
        elif can_sample_tail(model):
            sentences.append("`sampler: tail` draws the far tail that these particles miss.")
    return sentences
