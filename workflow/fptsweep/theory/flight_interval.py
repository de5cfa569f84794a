"""The continuum flight between two absorbing walls."""

import numpy as np
from scipy.special import expm1

from fptsweep.jumps.interval import modes_of
from fptsweep.model import Model
from fptsweep.theory.law import Law
from fptsweep.theory.walk import walk_law


class IntervalLaw(Law):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.modes = modes_of(model)
        self.shares, self.decay_rate = self.modes.shares, self.modes.slowest

    def pending(self, t: np.ndarray) -> np.ndarray:
        return self.modes.pending(t)

    def density(self, t: np.ndarray) -> np.ndarray:
        values = self.modes.total(lambda rate, t: rate * np.exp(-rate * t), t).sum(axis=0)
        return np.where(t < self.modes.earliest, self.modes.leaps.sum(), np.maximum(values, 0))

    def capped_mean(self, cap: float) -> float:
        return float(
            self.modes.total(lambda rate, t: -expm1(-rate * t) / rate, np.array([cap])).sum()
        )

    def mean(self) -> float:
        return self.modes.mean


def interval_law(model: Model) -> Law:
    return IntervalLaw(model) if model.alpha < 1 else walk_law(model)  # both are Brownian at α = 1
