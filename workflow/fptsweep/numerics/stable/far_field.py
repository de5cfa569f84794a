"""What a flight does far from the wall, where long jumps compete with the force."""

import math

import numpy as np

from fptsweep.model import Model


def leap_rate(alpha: float) -> float:
    """The constant c such that jumps longer than r to one side come at the rate cD r^(−2α)."""
    return math.gamma(2 * alpha) * math.sin(math.pi * (1 - alpha)) / math.pi


def return_power(model: Model) -> float:
    """The power γ = 2 − c for V ~ x^c: the force carries a flight a distance x in a time ~ x^γ."""
    landscape = model.landscape
    if math.isfinite(landscape.far_slope):
        return 1.0
    quarter, half, whole = landscape.energy(landscape.grid[-1] * np.array([0.25, 0.5, 1]))
    return round(2 - math.log2(abs((whole - half) / (half - quarter))), 3)


def force_prevails(model: Model) -> bool:
    """Whether the force outruns the jumps. If so, the mean is finite or else some flights escape."""
    return 2 * model.alpha > return_power(model)


def has_exponential_tail(model: Model) -> bool:
    """The tail is not exponential under a force weaker than a spring's, which is slow to undo a long jump."""
    if model.length is not None or model.potential is None:
        return model.length is not None
    return return_power(model) <= 0 or (model.alpha == 1 and return_power(model) < 1)
