"""Sharp resetting: the particle goes back to its start after each period P."""

import math

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.model.keys import Key
from fptsweep.modifiers.resetting import Resetting
from fptsweep.modifiers.tabulated import TabulatedLaw, checked_chance
from fptsweep.numerics.quadrature.integrals import split_periods
from fptsweep.theory.law import Law
from fptsweep.theory.tails import Other, Tail


class PeriodicResetLaw(TabulatedLaw):
    """S_P(nP + u) = S(P)^n S(u). The decay rate is that of the factor S(P)^n."""

    def __init__(self, inner: Law, model: Model) -> None:
        super().__init__(inner, model)
        assert model.reset_period
        self.period = round(model.reset_period / model.dt) if model.dt else model.reset_period
        self.solved_until = math.inf
        table = inner.table(inner.density_by_wall, self.period)
        self.success = table.total.sum() * self.unit  # the chance that an attempt arrives
        self.tolerance += checked_chance(inner, self.success, "the reset")
        if self.success < 0.5:
            self.log_factor = math.log1p(-self.success)
        else:
            self.log_factor = math.log(
                max(inner.survival(np.array([float(self.period)]))[0], 1e-320)
            )
            self.success = -math.expm1(self.log_factor)
        if self.log_factor > -700:
            self.decay_rate = -self.log_factor / model.reset_period
        self._integrate(table, 0.0, 1.0)

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        periods, since = split_periods(t, self.period)
        return np.exp(periods * self.log_factor) * self.inner.density_by_wall(since)

    def mean(self) -> float:
        return self.inner.capped_mean(float(self.period)) / self.success


class PeriodicResetting(Resetting):
    key = Key(
        "The period P after which a particle goes back to x0. With ticks it is a whole number of them.",
        "reset period",
        symbol="P",
        tex="P",
        aliases=("resetperiod", "period", "restartperiod"),
        axis_order=0.2,
    )
    random, fewer_resets = False, "Raise `reset_period`"

    def interval(self, model: Model) -> float:
        assert model.reset_period
        return model.reset_period

    def longest_draw(self, model: Model) -> float:
        return self.interval(model)

    def check(self, model: Model) -> None:
        super().check(model)
        ticks = self.interval(model) / model.dt if model.dt else 1.0
        if not math.isclose(ticks, round(ticks), rel_tol=1e-11):
            raise InputError(
                f"reset_period = {model.reset_period:g} is not a whole number of ticks of {model.dt:g}. "
                f"The nearest is {max(round(ticks), 1) * model.dt:.12g}."
            )

    def tail(self, inner: Tail, model: Model) -> Tail:
        return Other(status="not a power law: the survival falls by the same factor in each period")

    def law(self, inner: Law, model: Model) -> Law:
        return PeriodicResetLaw(inner, model)


MODIFIER = PeriodicResetting()
