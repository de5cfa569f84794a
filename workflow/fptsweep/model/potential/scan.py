"""The scan of a potential, which splits cells until no feature of W can hide in one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fptsweep.model.potential.energy import Energy

FLAT = 1e-3  # a cell is resolved if W is within this of its chord
_STEADY = 0.1  # or if W′ changes by less than this share of itself
_NARROWEST, _NEAREST = 1e-12, 1e-60  # a cell's least width over its place, and least place


@dataclass(frozen=True, eq=False)
class Scan:
    """W on a grid. The cells from `rough[0]` to `rough[1]` could not be resolved."""

    grid: np.ndarray
    heights: np.ndarray
    noise: np.ndarray
    rough: np.ndarray

    def rough_within(self, begin: float, end: float) -> np.ndarray:
        return self.rough[:, (self.rough[1] > begin) & (self.rough[0] < end)]


def narrowest(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (right - left <= _NARROWEST * right) | (right <= _NEAREST)


def scan(energy: Energy, grid: np.ndarray, *, fine: bool) -> Scan:
    """Split cells until W is flat or monotone in each. If `fine`, a force must be steady too."""
    most = 2**17 if fine else 2**15  # cells split at a time, from the left
    left, right = grid[:-1], grid[1:]
    points, rough = [grid], []
    while len(left):
        last = narrowest(left, right)
        open_ = ~_resolved(energy, left, right, last | (not fine))
        split = open_ & ~last
        if split.sum() > most:  # a hopeless formula must not take long
            split &= np.cumsum(split) <= most
            most = max(most // 2, 256)
        rough.append(np.stack([left, right])[:, open_ & ~split])
        edges = np.linspace(left[split], right[split], 5, axis=1)
        points.append(edges[:, 1:-1].ravel())
        left, right = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    grid, cells = np.unique(np.concatenate(points)), np.concatenate(rough, axis=1)
    return Scan(grid, energy(grid), energy.noise(grid), cells[:, np.argsort(cells[0])])


def _resolved(
    energy: Energy, left: np.ndarray, right: np.ndarray, any_force: np.ndarray
) -> np.ndarray:
    (low, high), (least, most) = energy.bounds(left, right), energy.slope_bounds(left, right)
    with np.errstate(all="ignore"):
        flat = np.fmin(high - low, (most - least) * (right - left) / 4) <= FLAT
        steady = most - least <= _STEADY * np.minimum(np.abs(least), np.abs(most))
        monotone = (least >= 0) | (most <= 0)
        return np.isfinite(high - low) & (flat | (monotone & (steady | any_force)))


def last_where(holds: Callable[[np.ndarray], np.ndarray], inside: float, outside: float) -> float:
    """How far from `inside` towards `outside` a condition holds."""
    for _ in range(9):
        x = np.linspace(inside, outside, 65)
        count = int(np.append(holds(x[1:-1]), False).argmin())
        inside, outside = x[count], x[count + 1]
    return float(inside)
