"""The law of a stepped flight with a second wall or a force."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.integrate import simpson

from fptsweep.errors import NoExactLawError
from fptsweep.jumps.far import has_exponential_tail
from fptsweep.model import Model
from fptsweep.theory.flight import flight_law
from fptsweep.theory.flight_history import EVERY_TICK
from fptsweep.theory.flight_solver import TOLERANCE, solve
from fptsweep.theory.law import Law

_solved = lru_cache(maxsize=256)(solve)  # a failure is remembered too


class SteppedLaw(Law):
    tolerance = TOLERANCE

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.solution = _solved(model)
        self.history, self.never = self.solution.history, self.solution.never
        if math.isnan(self.never):
            raise self._refusal("")
        left = self.history.curves[1, 0]
        self.shares = (1 - self.never) * np.array([left, 1 - left])
        self.decay_rate = self.solution.rate / model.dt

    def _refusal(self, when: str) -> NoExactLawError:
        return NoExactLawError(
            f"the law of this stepped flight cannot be computed to {TOLERANCE:g}{when}: its jumps are "
            f"too small beside the flow or the domain. Raise dt or alpha{', or lower t' if when else ''}."
        )

    def _curves(self, ticks: np.ndarray) -> np.ndarray:
        """As the history has them. Past its end the tail goes on as it was."""
        last = self.history.ticks[-1]
        curves, late = self.history.at(np.minimum(ticks, last)), ticks > last
        if late.any() and not self.solution.is_complete:
            raise self._refusal(f" past t = {last * self.model.dt:.3g}")
        rate = -math.log1p(-min(self.history.curves[2, -1], 1 - 1e-16))
        if has_exponential_tail(self.model) or self.model.alpha == 1:
            curves[0, late] -= rate * (ticks[late] - last)
        else:
            curves[0, late] -= rate * last * np.log(ticks[late] / last)
            curves[2, late] *= last / ticks[late]
        return np.stack([np.exp(curves[0]), *np.clip(curves[1:], 0, 1)])

    def pending(self, t: np.ndarray) -> np.ndarray:
        total, left, _ = self._curves(t)
        return np.where(total > 1e-299, total, 0) * np.stack([left, 1 - left])

    def density(self, t: np.ndarray) -> np.ndarray:
        total, _, hazard = self._curves(t - 1)
        return np.where(total > 1e-299, total, 0) * hazard / self.model.dt

    def capped_mean(self, cap: float) -> float:
        """The early ticks are added, and the later ones integrated with Euler's end correction."""
        total = self.survival(np.arange(min(cap, 4 * EVERY_TICK))).sum()
        if cap > 4 * EVERY_TICK:
            ticks = np.geomspace(4 * EVERY_TICK, cap, 1 + 2 * math.ceil(200 * math.log(cap)))
            survival = self.survival(ticks)
            total += simpson(survival * ticks, x=np.log(ticks)) + (survival[0] - survival[-1]) / 2
        return float(total) * self.model.dt

    def mean(self) -> float:
        return self.solution.mean * self.model.dt

    def median(self) -> float:
        if self.never >= 0.5:
            return math.inf
        ticks = self.history.ticks
        below = np.flatnonzero(self.survival(ticks) <= 0.5)
        if not len(below):
            raise self._refusal(f" past t = {ticks[-1] * self.model.dt:.3g}")
        return self.median_between(ticks[below[0] - 1], ticks[below[0]])


def stepped_law(model: Model) -> Law:
    return flight_law(model) if model.free_half_line else SteppedLaw(replace(model, sampler="auto"))
