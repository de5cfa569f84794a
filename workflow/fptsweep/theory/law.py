"""The exact law of a first-passage time."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import brentq

from fptsweep.model import Model


class Law(ABC):
    """Methods take positive, finite times. With dt > 0 they take whole numbers of ticks."""

    tolerance = 0.0  # the absolute error of S, where the noise of a large sample can fall below it

    def __init__(self, model: Model) -> None:
        self.model = model
        self.splitting_probabilities = np.array(
            [1.0, 0.0]
        )  # of all particles, those that ever leave by each wall
        self.escape_probability = 0.0
        self.decay_rate = math.nan  # where the tail is a pure exponential

    @abstractmethod
    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        """P(t < T < ∞ and the exit is by that wall), a row for each wall."""

    @abstractmethod
    def density(self, t: np.ndarray) -> np.ndarray:
        """−S′(t), or the tick's mass over Δt."""

    @abstractmethod
    def capped_mean(self, cap: float) -> float:
        """E min(T, cap), in units of time."""

    def mean(self) -> float:
        return math.inf

    def escaped_share(self) -> float:
        """`never`, or NoExactLawError where that is less accurate than the survival."""
        return self.escape_probability

    def survival(self, t: np.ndarray) -> np.ndarray:
        return np.minimum(self.escape_probability + self.survival_by_wall(t).sum(axis=0), 1.0)

    def median(self) -> float:
        """The first time at which S ≤ ½, or infinity if there is none."""
        if self.escape_probability >= 0.5:
            return math.inf
        dt = self.model.dt
        guess = max(self.model.time_scale / dt, 1.0) if dt else self.model.time_scale
        low, high = guess / 8, guess * 8
        while self.survival(np.ceil([high]) if dt else np.array([high]))[0] > 0.5:
            low, high = high, high * 64
        while (low >= 1 or not dt) and self.survival(np.floor([low]) if dt else np.array([low]))[
            0
        ] <= 0.5:
            low, high = low / 64, low
        if not dt:
            log = brentq(
                lambda u: self.survival(np.exp([u]))[0] - 0.5,
                math.log(low),
                math.log(high),
                xtol=1e-13,
            )
            return math.exp(log)
        return self.median_between(low, high)

    def median_between(self, low: float, high: float) -> float:
        """With dt > 0, from ticks on either side of it."""
        low, high = math.floor(low), math.ceil(high)
        while high - low > max(1, 1e-13 * high):
            middle = (low + high) // 2
            above = self.survival(np.array([float(middle)]))[0] > 0.5 + 1e-13
            low, high = (middle, high) if above else (low, middle)
        return high * self.model.dt


class MellinLaw(Law):
    """A continuum law with one wall, whose curves are all one integral with different weights."""

    @abstractmethod
    def _curve(self, t: np.ndarray, order: int) -> np.ndarray:
        """S for order 0, −tS′ for order 1, and (1/t) ∫ S dt for order −1."""

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return np.stack([self._curve(t, 0), np.zeros(len(t))])

    def density(self, t: np.ndarray) -> np.ndarray:
        return self._curve(t, 1) / t

    def capped_mean(self, cap: float) -> float:
        return cap * float(self._curve(np.array([cap]), -1)[0])
