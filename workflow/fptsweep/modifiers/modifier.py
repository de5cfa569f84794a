"""What a modifier must give, and what it gets for free."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from fptsweep.model import Model
from fptsweep.model.keys import Key
from fptsweep.model.point import Point
from fptsweep.numerics.quadrature.integrals import Integral
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.samples import Sampler
from fptsweep.theory.law import NEGLIGIBLE, Law
from fptsweep.theory.tails import Tail

LONGEST_LIFE = 40.0  # in mean lives; a uniform number of 52 bits gives no longer exponential time


class Modifier(ABC):
    """The file modifiers/<key>.py holds one as MODIFIER, and a field of `Settings` registers it.

    Each method is given the modified model or point, and what the inner model has.
    """

    key: Key
    law_seconds = 0.1  # that its law takes beyond the inner one

    @abstractmethod
    def tail(self, inner: Tail, model: Model) -> Tail: ...

    @abstractmethod
    def law(self, inner: Law, model: Model) -> Law: ...

    @abstractmethod
    def sampler(self, inner: Sampler, point: Point) -> Sampler: ...

    @abstractmethod
    def cost(self, inner: Cost, point: Point) -> Cost: ...

    def check(self, model: Model) -> None:  # noqa: B027
        """Refuse a combination that has no meaning."""

    def check_sampling(self, point: Point) -> None:
        """Refuse a point whose particles could not be drawn."""
        if modifier := point.model.inner.modifier:
            modifier.check_sampling(self.inner_point(point))

    def default_end(self, model: Model, inner: float) -> float:
        """The default t_max."""
        return inner

    def longest_draw(self, model: Model) -> float:
        """No particle of the inner model is followed for longer than this time."""
        return math.inf

    def inner_point(self, point: Point) -> Point:
        end = min(point.t_max, max(self.longest_draw(point.model), point.model.dt))
        return Point(point.model.inner, end, point.seed)

    def caveat(self, model: Model) -> str:
        """A sentence for the row's reason, if the sampler takes something from the law."""
        return ""


class ModifiedLaw(Law):
    """A subclass gives `yet_to_arrive` and `density_by_wall`, and each wall's share follows."""

    def __init__(self, inner: Law, model: Model) -> None:
        super().__init__(model)
        self.inner = inner
        self.tolerance, self.early_error = inner.tolerance, inner.early_error
        self.solved_until, self.period = inner.solved_until, inner.period

    @abstractmethod
    def yet_to_arrive(self, t: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def density_by_wall(self, t: np.ndarray) -> np.ndarray: ...

    def density(self, t: np.ndarray) -> np.ndarray:
        return self.density_by_wall(t).sum(axis=0)

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return self.yet_to_arrive(t) * self.shares_after(t)

    def shares_after(self, t: np.ndarray) -> np.ndarray:
        """Of the particles that arrive after t, the share that each wall takes."""
        reached = self.inner.splitting_probabilities > 0
        if not reached.all():
            return reached[:, None] * 1.0
        last, arrivals = self._arrivals
        later = np.maximum(arrivals.after(np.minimum(t, last)), 1e-300)
        return later / later.sum(axis=0)

    @cached_property
    def _arrivals(self) -> tuple[float, Integral]:
        """The integrals of the densities, and the time up to which they keep their digits."""
        last = self.time_when_left(1e8 * NEGLIGIBLE) - bool(self.model.dt)
        return last, self.integral(self.density_by_wall, self.time_when_left(NEGLIGIBLE))
