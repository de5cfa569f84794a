"""Flights with walls and forces in vectorised NumPy. It shares no code with the package."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from baselines import stable

Map = Callable[[np.ndarray], np.ndarray]


def runge_kutta(velocity: Map, dt: float, steps: int) -> Map:
    def flow(x: np.ndarray) -> np.ndarray:
        h = dt / steps
        for _ in range(steps):
            a = velocity(x)
            b = velocity(x + h / 2 * a)
            c = velocity(x + h / 2 * b)
            x = x + h / 6 * (a + 2 * (b + c) + velocity(x + h * c))
        return x

    return flow


@dataclass(frozen=True)
class PlainFlight:
    """D is 1. The flow may overshoot a wall, and `mirror` is the place of a reflecting one."""

    alpha: float
    x0: float
    dt: float
    flow: Map = lambda x: x
    length: float = np.inf
    mirror: float | None = None

    def __call__(self, n: int, t_max: float, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
        """Times, infinite for the alive, and the last landings."""
        times, landings = np.full(n, np.inf), np.full(n, np.nan)
        who, x = np.arange(n), np.full(n, float(self.x0))
        for tick in range(1, round(t_max / self.dt) + 1):
            y = x + self.dt ** (0.5 / self.alpha) * stable(self.alpha, len(x), rng)
            if self.mirror is not None:
                y = self.mirror - np.abs(y - self.mirror) if self.mirror else np.abs(y)
            x = self.flow(np.clip(y, 0, self.length))
            hit = np.zeros(len(x), dtype=bool)
            if self.mirror != 0:
                hit |= (y <= 0) | (x <= 0)
            if self.mirror != self.length and self.length < np.inf:
                hit |= (y >= self.length) | (x >= self.length)
            times[who[hit]], landings[who[hit]] = tick * self.dt, y[hit]
            who, x = who[~hit], np.clip(x[~hit], 0, self.length)
            if not len(who):
                break
        return times, landings
