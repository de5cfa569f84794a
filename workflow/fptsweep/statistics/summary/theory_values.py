"""What theory says of a point, worked out once for all of its particle counts."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.model.kinds.flights import SPARRE_ANDERSEN
from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import LARGEST
from fptsweep.statistics.summary import means
from fptsweep.statistics.summary.columns import ESTIMATES, RESULT_COLUMNS
from fptsweep.statistics.summary.quantities import NUMBER, QUANTITIES
from fptsweep.statistics.summary.time_step import time_step_cells
from fptsweep.statistics.tail.reachability import conflicting_rate
from fptsweep.theory.functions import law_of
from fptsweep.theory.law import Law
from fptsweep.theory.tails import PowerLaw, Tail, tail_of

Cells = dict[str, Any]
_CAP_IN_MEDIANS = 16  # far enough to feel the tail, near enough for a narrow interval


def _if_known(compute: Callable[[], float]) -> float:
    try:
        return float(compute())
    except NoExactLawError:
        return math.nan


class TheoryValues:
    """Each value is computed when it is first asked for. Given `why_no_law`, no law is consulted."""

    def __init__(self, point: Point, why_no_law: str = "") -> None:
        self.point, self._why_no_law = point, why_no_law
        self.model: Model = point.model
        self.horizon, self.unit = point.last_clock, self.model.dt or 1.0
        self.tail: Tail = tail_of(self.model)
        self.mean_status = cache(self._mean_status)

    @cached_property
    def why_no_law(self) -> str:
        """Why there is no exact law. The text is empty if the law is known up to t_max."""
        try:
            if not self._why_no_law:
                law_of(self.model).survival(np.array([self.horizon if self.model.dt else 1.0]))
        except NoExactLawError as error:
            return str(error)
        return self._why_no_law

    @cached_property
    def law(self) -> Law:
        if self.why_no_law:
            raise NoExactLawError(self.why_no_law)
        return law_of(self.model)

    @property
    def known_law(self) -> Law | None:
        return None if self.why_no_law else self.law

    def value(self, quantity: str) -> float:
        """The exact value of one of `ESTIMATES`, or NaN if it is not known or has no meaning."""
        exact = QUANTITIES[quantity].exact
        assert exact is not None
        return _if_known(lambda: exact(self))

    @cached_property
    def _after_horizon(self) -> np.ndarray:
        if math.isinf(self.horizon):
            return np.zeros(2)
        return self.law.survival_by_wall(np.array([self.horizon]))[:, 0]

    @property
    def arrived(self) -> np.ndarray:
        """The share that each wall has absorbed by t_max."""
        return self.law.splitting_probabilities - self._after_horizon

    @property
    def unfinished(self) -> float:
        """The share that would arrive after t_max, or NaN without a law."""
        return math.nan if self.why_no_law else float(self._after_horizon.sum())

    @cached_property
    def median(self) -> float:
        return _if_known(lambda: self.law.median())

    @cached_property
    def mean(self) -> float:
        return _if_known(lambda: self.law.mean())

    def has_mean_at(self, wall: int) -> bool:
        """Whether a particle can end at this wall, and also at the other one or by its death."""
        exits = self.model.exits
        return exits[wall] and (all(exits) or bool(self.model.death_rate))

    @property
    def capped_mean(self) -> float:
        return math.nan if math.isnan(self.median) else self.law.capped_mean(self.cap(self.median))

    def cap(self, median: float) -> float:
        """The capped mean's cap on the clock: a power of two, which is a bin's edge, or the horizon."""
        if self.known_law and self.law.escape_probability >= 0.5:
            median = max(self.model.time_scale, self.model.dt)
        elif not self.model.dt:
            median *= 1 + 1e-9  # so that rounding cannot decide the cap of a median of exactly 2^n
        wanted = _CAP_IN_MEDIANS * median / self.unit
        if not wanted < min(self.horizon, LARGEST):
            return min(self.horizon, LARGEST)
        return min(2.0 ** math.ceil(math.log2(wanted)), self.horizon)

    def _mean_status(self, count: int) -> str:
        mean, median = self.mean / self.unit, self.median / self.unit
        return means.status_by_law(self.law, mean, median, count, self.horizon)

    @property
    def tail_rate(self) -> float:
        """The predicted tail in a fit's terms: the exponent less 1, or the rate on the clock."""
        if isinstance(self.tail, PowerLaw):
            return self.tail.moments
        return self.value("decay_rate") * self.unit

    @cached_property
    def conflicting_rate(self) -> float:
        """The rate at which the law's own curve settles, if that is not `tail_rate`. Else NaN."""
        return conflicting_rate(self.law, self.tail_rate) if self.known_law else math.nan

    @cached_property
    def cells(self) -> Cells:
        """A row with every cell that needs no sample, and the others empty."""
        model = self.model
        cells = {
            name: math.nan if kind == NUMBER else None for name, kind in RESULT_COLUMNS.items()
        }
        values = {f"{name}_theory": self.value(name) for name in ESTIMATES}
        cells |= {name: value for name, value in values.items() if math.isfinite(value)}
        if not math.isnan(self.median):
            cells["mean_cap"] = self.cap(self.median) * self.unit
        if model.free_half_line and not model.modified_by:
            cells["exponent_sparre_andersen"] = SPARRE_ANDERSEN
        cells |= time_step_cells(self.point, has_law=bool(self.known_law))
        if model.on_lattice:
            cells["x0_lattice"] = model.place(model.start_site)
            cells["length_lattice"] = model.place(model.last_site) if model.length else math.nan
        return cells
