"""Where the force carries a flight in one tick.

On a line the time from x to y is ∫ dx/v, so the flow is followed in steps of x and not of t. A
force that is stiff, has kinks or overflows then needs no case of its own.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fptsweep.model import Model
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.stable.force import (
    FORCE_TYPE,
    SMALL,
    Force,
    force_of,
    place_among,
    private,
    velocity,
)

NEAREST, FARTHEST = 1e-300, 1e300
_TOLERANCE = 1e-12  # of one step, relative to x


def _clenshaw_curtis(intervals: int) -> np.ndarray:
    """Quadrature weights on [0, 1]. The ends are nodes, so a kink beside them is noticed."""
    orders = np.arange(intervals + 1)
    integrals = [0.0 if n % 2 else 1 / (1 - n * n) for n in orders]
    return np.linalg.solve(np.cos(np.outer(orders, orders) * math.pi / intervals), integrals)


_NODES = (1 - np.cos(np.arange(17) * math.pi / 16)) / 2
_FINE = _clenshaw_curtis(16)
_ERROR = _FINE - np.insert(_clenshaw_curtis(8), range(1, 9), 0.0)


@helper
def carried(x: float, time: float, end: float, force: Force) -> float:
    """The place after `time`, which may be negative. The flow stops at 0 and at `end`."""
    x, small, marks = min(max(x, NEAREST), end), force[1][SMALL], force[3]
    sense, left = math.copysign(1.0, time), abs(time)
    speed = sense * velocity(x, force)
    heading = math.copysign(1.0, speed)
    step, boost = abs(speed) * left, 1.0
    while True:
        mark = marks[place_among(marks, x * (1 + heading * 1e-14)) + (heading > 0)]
        stride = end / 64 if end < FARTHEST else boost * max(x / 2, 1 / 16)
        step = min(step, stride, abs(mark - x), end - x if heading > 0 else x / 2)
        if step <= 2e-16 * x or x < NEAREST:
            return x
        taken, error, slowest = 0.0, 0.0, math.inf
        for k in range(len(_NODES)):
            speed = heading * sense * velocity(x + heading * step * _NODES[k], force)
            taken += step * _FINE[k] / speed
            error += step * _ERROR[k] / speed
            slowest = min(slowest, speed)
        there, instant = x + heading * step, taken < 1e-15 * left
        # Beside 0 a force may be mostly rounding, which shorter steps would not cure.
        allowed = _TOLERANCE * (there + small * (step <= x / 2)) / slowest
        if not slowest > 0 or (abs(error) > allowed and not instant):
            step /= 2
        elif taken == left or abs(taken - left) * speed <= 1e-15 * there:
            return there
        elif taken > left:  # Newton's method, kept from stepping back too far
            shorter = max(step - (taken - left) * speed, step * left / taken / 2)
            step = min(shorter, step * (1 - 2e-16))
        else:
            x, left, boost = there, left - taken, 1e4 if instant else 1.0
            step = min(2 * boost * step, speed * left)


@kernel(f"void(f8[::1], f8, f8, {FORCE_TYPE})")
def carry(x: np.ndarray, time: float, end: float, force: Force) -> None:
    """Replace each x by its place after `time`, or for a time of 0 by its velocity."""
    for i in range(len(x)):
        if time:
            x[i] = carried(x[i], time, end, force)
        else:
            x[i] = velocity(x[i], force)


@dataclass(frozen=True, eq=False)
class Flow:
    """A landing at or below `low` is carried to 0, and one at or above `high` to the second wall."""

    dt: float
    end: float
    force: Force
    low: float
    high: float

    def after(self, time: float, x: np.ndarray | list[float]) -> np.ndarray:
        places = np.array(x, dtype=float).ravel()
        carry(places, time, self.end, private(self.force))
        return places.reshape(np.shape(x))

    def velocity(self, x: np.ndarray | list[float]) -> np.ndarray:
        return self.after(0.0, x)

    def __call__(self, landings: np.ndarray) -> np.ndarray:
        places = np.where(landings <= self.low, 0.0, self.end)
        # A wall that the flow cannot reach does not hold a flight, even one that lands on it.
        free = (landings > (self.low or -1)) & ((landings < self.high) | (self.high == self.end))
        places[free] = self.after(self.dt, landings[free])
        return places


def _reaches(flow: Flow, wall: float, inwards: float) -> bool:
    """Whether the flow reaches the wall in a finite time. A spring centred on it does not."""
    distances = inwards * np.array([1e-7, 1e-12])
    with np.errstate(all="ignore"):
        far, near = -distances / flow.velocity(wall + distances)
    return bool(0 <= near < math.inf and (near < 0.95 * far or far <= 0))


@lru_cache(maxsize=64)
def flow_of(model: Model) -> Flow:
    length = model.length
    flow = Flow(model.dt, length or FARTHEST, force_of(model), 0.0, length or math.inf)
    if _reaches(flow, 0.0, length or min(model.x0 or 1.0, 1.0)):
        flow = replace(flow, low=float(flow.after(-model.dt, [0.0])[0]))
    if length and _reaches(flow, length, -length):
        flow = replace(flow, high=float(flow.after(-model.dt, [length * (1 - 2e-16)])[0]))
    return flow
