"""Mortal searchers: an arrival counts if it comes within an exponential life."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from fptsweep.model import Model, limits, values
from fptsweep.model.keys import Key
from fptsweep.model.point import Point
from fptsweep.modifiers.modifier import LONGEST_LIFE, Modifier
from fptsweep.modifiers.tabulated import TabulatedLaw, checked_chance
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.samples import Sampler
from fptsweep.theory.law import Law
from fptsweep.theory.tails import Exponential, Other, PowerLaw, Tail


class MortalLaw(TabulatedLaw):
    """The density is exp(−kt) ψ(t), and the share k Q(k) never arrives."""

    def __init__(self, inner: Law, model: Model) -> None:
        super().__init__(inner, model)
        assert model.death_rate
        self.rate = rate = model.death_rate * self.unit
        self.decay_rate = inner.decay_rate + model.death_rate
        if isinstance(inner, TabulatedLaw):
            self.log_factor = inner.log_factor - rate * self.period
        # The table covers more lives if nearly all die. A numerical inner law has no use for them.
        for lives in (20, 40) if inner.tolerance else (100, 740):
            end = min(lives / rate, self.period or math.inf)
            end = math.ceil(end) if model.dt else end
            table = inner.table(self.density_by_wall, end, min(inner.typical_time, end / 16))
            arrival = table.total.sum() * self.unit / -math.expm1(self.log_factor)
            if arrival > math.exp(-0.25 * lives):
                break
        self.tolerance += checked_chance(inner, arrival, "death") * arrival
        escape = 1 - arrival
        if arrival > 0.5:
            escape = (-math.expm1(-rate) if model.dt else rate) * inner.laplace(rate).real
            arrival = 1 - escape
        self._integrate(table, escape, arrival)

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        alive = np.exp(-self.rate * np.minimum(t, 800 / self.rate))
        needed = alive > (1e-18 if self.inner.tolerance else 0)  # the inner law may end there
        densities = np.zeros((2, len(t)))
        if needed.any():
            densities[:, needed] = alive[needed] * self.inner.density_by_wall(t[needed])
        return densities


class Mortality(Modifier):
    key = Key(
        "The rate k at which a particle dies. The dead never arrive, and count in `escaped_share`.",
        "death rate",
        symbol="k",
        tex="k",
        aliases=("deathrate", "mortality", "killingrate"),
        axis_order=0.3,
    )

    def longest_draw(self, model: Model) -> float:
        assert model.death_rate
        return LONGEST_LIFE / model.death_rate

    def default_end(self, model: Model, inner: float) -> float:
        """With ticks, it is a time by which every particle has arrived or died."""
        end = min(max(self.longest_draw(model), model.dt), limits.MAX_TICKS / 10 * model.dt)
        return values.rounded(end) if model.dt else inner

    def tail(self, inner: Tail, model: Model) -> Tail:
        if isinstance(inner, PowerLaw):
            return Other(escapes=True, status="not a power law: deaths cut the tail off")
        if isinstance(inner, Exponential):
            return replace(inner, escapes=True)
        return replace(inner, escapes=True, moments=math.inf)

    def law(self, inner: Law, model: Model) -> Law:
        return MortalLaw(inner, model)

    def sampler(self, inner: Sampler, point: Point) -> Sampler:
        from fptsweep.sampling.attempts import draw_mortal  # planning must not load the compiler

        rate, dt = point.model.death_rate, point.model.dt
        assert rate
        return partial(draw_mortal, inner, 1 / (rate * (dt or 1.0)), dt > 0)

    def cost(self, inner: Cost, point: Point) -> Cost:
        return replace(inner, nanoseconds=inner.nanoseconds + 10)


MODIFIER = Mortality()
