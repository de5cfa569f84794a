"""The law of a stepped flight with a second wall or a force."""

import math
from dataclasses import replace

import numpy as np
from scipy.integrate import simpson

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.numerics.stable.far_field import has_exponential_tail
from fptsweep.theory.flight.half_line import flight_law
from fptsweep.theory.flight.stepped.history import EVERY_TICK, TINY, History
from fptsweep.theory.flight.stepped.solver import LAST_TICK, TOLERANCE, far_mean, solve
from fptsweep.theory.law import Law


class SteppedLaw(Law):
    """The law is solved up to the default t_max, and solved again if a later time is asked for."""

    tolerance = TOLERANCE

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._exponential = has_exponential_tail(model)
        default = 1000 * max(model.time_scale / model.dt, 1)
        self._goal = LAST_TICK if self._exponential else min(default, LAST_TICK)
        self.solution = solve(model, self._goal)
        self.history = self.solution.history
        if len(self.history.ticks) == 1 and not self.solution.reaches(1):
            raise self._refusal()
        self.escape_probability, left = self.history.escape_probability, self.history.curves[1, 0]
        self.splitting_probabilities = (1 - self.escape_probability) * np.array([left, 1 - left])
        self.decay_rate = self.solution.rate / model.dt
        self.early_error = 1e-9 if model.alpha == 1 else 0.0
        if not self._exponential:
            self.solved_until = float(self.history.ticks[-1])

    def _refusal(self, last: float = 0.0) -> NoExactLawError:
        when = f" past t = {last * self.model.dt:.3g}" if last else ""
        return NoExactLawError(
            f"the law of this stepped flight cannot be computed to {TOLERANCE:g}{when}: its jumps "
            f"are too small beside the flow or the domain. Raise dt or alpha{when and ', or stop sooner'}."
        )

    def _reaching(self, tick: float) -> History:
        """A history that covers this tick."""
        if self.solution.reaches(tick):
            return self.history
        goal, last = 4.0 ** math.ceil(math.log(tick, 4)), self.history.ticks[-1]
        worth_trying = goal < self._goal or self.solution.reaches(self._goal)
        if worth_trying and goal <= LAST_TICK and not self._exponential:
            other = solve(self.model, goal)
            if other.reaches(tick):
                return other.history
            last = max(last, other.history.ticks[-1])
        raise self._refusal(last)

    def _curves(self, ticks: np.ndarray) -> np.ndarray:
        """The rows of `History.curves` with no logarithm. The tail is continued past their end."""
        history = self._reaching(ticks.max(initial=0))
        last = history.ticks[-1]
        curves, late = history.at(np.minimum(ticks, last)), ticks > last
        rate = -math.log1p(-min(history.curves[2, -1], 1 - 1e-16))
        if self._exponential or self.model.alpha == 1:
            curves[0, late] -= rate * np.minimum(ticks[late] - last, 1e300)
        else:
            curves[0, late] -= rate * last * np.log(ticks[late] / max(last, 1))
            curves[2, late] *= last / ticks[late]
        remaining = np.where(curves[0] > math.log(TINY), np.exp(curves[0]), 0)
        remaining = np.maximum(
            remaining + (history.escape_probability - self.escape_probability), 0
        )
        return np.stack([remaining, *np.clip(curves[1:], 0, 1)])

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        total, left, _ = self._curves(t)
        return total * np.stack([left, 1 - left])

    def density(self, t: np.ndarray) -> np.ndarray:
        total, _, hazard = self._curves(t - 1)
        return total * hazard / self.model.dt

    def capped_mean(self, cap: float) -> float:
        """The sum of S over the early ticks, and Euler and Maclaurin's integral over the rest."""
        total = self.survival(np.arange(min(cap, 4 * EVERY_TICK))).sum()
        if cap > 4 * EVERY_TICK:
            ticks = np.geomspace(4 * EVERY_TICK, cap, 1 + 2 * math.ceil(200 * math.log(cap)))
            survival = self.survival(ticks)
            total += simpson(survival * ticks, x=np.log(ticks)) + (survival[0] - survival[-1]) / 2
        return float(total) * self.model.dt

    def mean(self) -> float:
        ticks = self.solution.mean
        if math.isnan(ticks) and self.model.length is None:
            ticks = far_mean(self.model, self.solution)
        return ticks * self.model.dt

    def escaped_share(self) -> float:
        if math.isnan(self.solution.escaped):
            raise NoExactLawError(
                f"the share that escapes cannot be computed to {TOLERANCE:g}: flights come back "
                "from too far away. Ask for a finite time."
            )
        return self.escape_probability


def stepped_law(model: Model) -> Law:
    return flight_law(model) if model.free_half_line else SteppedLaw(replace(model, sampler="auto"))
