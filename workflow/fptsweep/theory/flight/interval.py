"""The continuum flight between two absorbing walls."""

from dataclasses import replace

import numpy as np
from scipy.special import expm1

from fptsweep.model import Model
from fptsweep.numerics.stable.interval_modes import modes_of
from fptsweep.theory.flight.half_line import FlightLaw
from fptsweep.theory.law import Law
from fptsweep.theory.walk.spectral import walk_law

_EARLY = 1e-9  # as a share of the slowest mode's life


class IntervalLaw(Law):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.modes = modes_of(model)
        self.splitting_probabilities, self.decay_rate = (
            self.modes.splitting_probabilities,
            self.modes.slowest,
        )

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return self.modes.survival_by_wall(t)

    def density(self, t: np.ndarray) -> np.ndarray:
        return self.density_by_wall(t).sum(axis=0)

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        values = self.modes.total(lambda rate, t: rate * np.exp(-rate * t), t)
        # At the earliest times the sum of modes is lost in rounding. The farther wall is then felt
        # only through single leaps.
        model, early = self.model, t < _EARLY / self.decay_rate
        if early.any():
            assert model.length is not None
            nearer = FlightLaw(
                replace(model, x0=min(model.x0, model.length - model.x0), length=None)
            )
            leaps = self.modes.leaps.min() * nearer.survival(t[early])
            farther = int(self.modes.leaps.argmin())
            values[farther, early], values[1 - farther, early] = leaps, nearer.density(t[early])
        return np.maximum(values, 0)

    def capped_mean(self, cap: float) -> float:
        return float(
            self.modes.total(lambda rate, t: -expm1(-rate * t) / rate, np.array([cap])).sum()
        )

    def mean(self) -> float:
        return self.modes.mean


def interval_law(model: Model) -> Law:
    return IntervalLaw(model) if model.alpha < 1 else walk_law(model)  # both are Brownian at α = 1
