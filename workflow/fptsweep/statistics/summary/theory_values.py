"""What theory says of a point, worked out once for all of its particle counts."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np

from fptsweep.errors import NoExactLawError
from fptsweep.model.kinds.flights import SPARRE_ANDERSEN
from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import LARGEST
from fptsweep.statistics.summary import means
from fptsweep.statistics.summary.columns import NUMBER, RESULT_COLUMNS
from fptsweep.statistics.tail.reachability import rival_rate
from fptsweep.theory.discretisation import continuum_gap
from fptsweep.theory.functions import law_of
from fptsweep.theory.half_line import tail_exponent
from fptsweep.theory.law import Law

Cells = dict[str, Any]
_CAP_IN_MEDIANS = 16  # far enough to feel the tail, near enough for a narrow interval


def _if_known(compute: Callable[[], float]) -> float:
    try:
        return compute()
    except NoExactLawError:
        return math.nan


class TheoryValues:
    """A value that is not known is NaN. Given `why_no_law`, the law is not consulted."""

    def __init__(self, point: Point, why_no_law: str = "") -> None:
        self.point, self.model, self.why_no_law = point, point.model, why_no_law
        self.horizon, self.unit = point.last_clock, self.model.dt or 1.0
        self.law: Law | None = None
        self.exponent = tail_exponent(self.model)
        self.median = self.mean = self.decay_rate = self.escape_probability = self.pending = (
            math.nan
        )
        self.ended = np.full(2, math.nan)
        self.mean_status = cache(self._mean_status)
        if not why_no_law:
            try:
                self._solve(law_of(self.model))
            except NoExactLawError as error:
                self.why_no_law = str(error)

    def _solve(self, law: Law) -> None:
        late = np.zeros(2)
        if math.isfinite(self.horizon):
            late = law.survival_by_wall(np.array([self.horizon]))[:, 0]
        self.ended, self.pending, self.escape_probability = (
            law.splitting_probabilities - late,
            float(late.sum()),
            law.escape_probability,
        )
        beyond_floats = self.horizon >= LARGEST and self.ended.sum() < 0.5
        self.median = math.inf if beyond_floats else _if_known(law.median)
        self.law, self.mean, self.decay_rate = law, _if_known(law.mean), law.decay_rate

    def cap(self, median: float) -> float:
        """On the clock: a power of two, which is an edge of the bins, or else the horizon."""
        if self.escape_probability >= 0.5:
            median = max(self.model.time_scale, self.model.dt)
        wanted = _CAP_IN_MEDIANS * median / self.unit
        if not wanted < min(self.horizon, LARGEST):
            return min(self.horizon, LARGEST)
        return min(2.0 ** math.ceil(math.log2(wanted)), self.horizon)

    def _mean_status(self, count: int) -> str:
        assert self.law is not None
        mean, median = self.mean / self.unit, self.median / self.unit
        return means.status_by_law(self.law, mean, median, count, self.horizon)

    @property
    def tail_rate(self) -> float:
        """The prediction as a fit has it: the exponent less 1, or the rate on the clock."""
        return self.exponent - 1 if self.model.free_half_line else self.decay_rate * self.unit

    @cached_property
    def rival_rate(self) -> float:
        """The same from the law's own curve, if that is plainly another. Else NaN."""
        return rival_rate(self.law, self.tail_rate) if self.law else math.nan

    @cached_property
    def cells(self) -> Cells:
        """A row with every cell that needs no sample, and the others empty."""
        model, law, ticks = self.model, self.law, self.point.ticks if self.model.dt else 0
        cap = math.nan if math.isnan(self.median) else self.cap(self.median)
        theory = {
            "absorbed_fraction": self.ended.sum(),
            "exponent": self.exponent,
            "decay_rate": self.decay_rate,
            "left_share": self.ended[0],
            "escaped_share": _if_known(law.escaped_share) if law and model.escapes else math.nan,
            "median": self.median,
            "capped_mean": _if_known(lambda: law.capped_mean(cap)) if law and cap > 0 else math.nan,
            "mean": self.mean,
        }
        cells = {
            name: math.nan if kind == NUMBER else None for name, kind in RESULT_COLUMNS.items()
        }
        cells |= {f"{name}_theory": value for name, value in theory.items() if math.isfinite(value)}
        cells["mean_cap"] = cap * self.unit
        if model.free_half_line:
            cells["exponent_sparre_andersen"] = SPARRE_ANDERSEN
        if law and model.dt:
            cells["continuum_gap"] = continuum_gap(model, ticks)
        if model.on_lattice:
            cells["continuum_gap_lattice"] = continuum_gap(model, ticks, at_sites=True)
            cells["x0_lattice"] = model.start_site * model.dx
            cells["length_lattice"] = model.last_site * model.dx if model.length else math.nan
        return cells
