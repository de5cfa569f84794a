"""What a potential does over its whole domain: poles, traps, and the force far away."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model.formula import Formula, parse

_FARTHEST = 1e7
_HUGE = 1e290
_DAMPING = 50.0  # what lies past the reach changes a result by e^-50


@dataclass(frozen=True, eq=False)
class Landscape:
    """W = βV, scanned on a fine grid. `far_slope` is W′ at infinity (0 on an interval)."""

    formula: Formula
    beta: float
    grid: np.ndarray
    heights: np.ndarray
    far_slope: float

    def energy(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return self.beta * self.formula(x)

    def trap_depth(self, left_exit: bool, right_exit: bool) -> float:
        """The greatest climb that a walker anywhere needs to get out by the easier way."""
        heights = self.heights
        to_left = np.maximum.accumulate(heights) if left_exit else np.inf
        to_right = np.maximum.accumulate(heights[::-1])[::-1] if right_exit else np.inf
        return float(np.max(np.minimum(to_left, to_right) - heights))

    def reach(self, x0: float, rate: float = 0.0) -> float:
        """The point of the half-line past which W′ can be held constant with no effect.

        A mode of eigenvalue `rate` is damped by exp(−∫ √(W′² − 4 rate) dx) on its way out and
        back, counted from the last place where it could dwell.
        """
        grid, widths = self.grid, np.diff(self.grid)
        slopes = np.diff(self.heights) / widths
        start = int(np.searchsorted(grid, x0, side="right"))
        outward = np.minimum(slopes * math.copysign(1, self.far_slope), 1e150)
        if math.isinf(self.far_slope):
            needed, settled = _DAMPING, len(grid)
        else:  # modes at the edge of a continuous spectrum are hardly damped: go much further
            rate, needed = 0.0, 8 * _DAMPING
            noise = 4e-16 * np.abs(self.heights[1:]) / widths
            changing = np.abs(slopes - slopes[-1]) > 1e-11 * abs(slopes[-1]) + 4 * noise
            settled = max(start, _after_last(changing)) + 2
        dwelling = max(start, _after_last(outward <= 2 * math.sqrt(rate)))
        damping = np.cumsum(np.sqrt(outward[dwelling:] ** 2 - 4 * rate) * widths[dwelling:])
        if self.far_slope > 0 and dwelling < len(grid):  # and above every barrier on the way
            needed += self.heights[: dwelling + 1].max() - self.heights[dwelling]
        end = min(settled, dwelling + int(np.searchsorted(damping, needed)) + 1)
        if end >= len(grid):
            raise InputError(
                f"potential: its force has not taken hold by x = {grid[-1]:.3g}, which is as far "
                "as it can be followed. Choose other units for x, or set `length`."
            )
        return float(grid[end])


def _after_last(flags: np.ndarray) -> int:
    return int(np.flatnonzero(flags)[-1]) + 1 if flags.any() else 0


@lru_cache(maxsize=64)
def survey(potential: str, beta: float, length: float | None) -> Landscape:
    formula = parse(potential)
    grid, values, far_slope = _scan(formula, length)
    if np.abs(values).max() > 1e305 / beta:
        keep = np.abs(values) < 1e305 / beta
        if length is not None:
            raise _not_finite(formula, grid[~keep][0])
        grid, values = grid[keep], values[keep]
    return Landscape(formula, beta, grid, beta * values, beta * far_slope)


@lru_cache(maxsize=64)
def _scan(formula: Formula, length: float | None) -> tuple[np.ndarray, np.ndarray, float]:
    if length is None:
        near = np.geomspace(1e-9, 0.25, 1200, endpoint=False)
        middle = np.linspace(0.25, 16, 8064, endpoint=False)
        grid = np.concatenate([[0], near, middle, np.geomspace(16, _FARTHEST, 6000)])
    else:
        grid = np.linspace(0, length, 16385)
    if length is None:  # exp(x) is finite everywhere, though a float soon cannot hold it
        overflow = np.any([np.abs(node(grid)) > _HUGE for node in formula.nodes()], axis=0)
        lasting = _after_last(~overflow)
        if 1 < lasting < len(grid) and grid[lasting] > 1e-6:
            grid = _up_to_overflow(formula, grid, lasting)
    values = formula(grid)
    if not (np.abs(values) <= _HUGE).all():
        raise _not_finite(formula, grid[~(np.abs(values) <= _HUGE)][0])
    for guard in _guards(formula):
        if (pole := _zero(guard, grid)) is not None:
            raise _not_finite(formula, pole)
    return grid, values, 0.0 if length else _far_slope(formula, grid, values)


def _up_to_overflow(formula: Formula, grid: np.ndarray, lasting: int) -> np.ndarray:
    """Cut the scan where floats overflow, unless V has a finite limit that they still give."""
    values = formula(grid)
    smooth = np.isfinite(values).all() and np.abs(values).max() <= _HUGE
    return grid if smooth else grid[:lasting]


def _not_finite(formula: Formula, x: float) -> InputError:
    return InputError(
        f'potential "{formula}" is not finite at x = {x:.6g}. '
        "V must be finite on the whole domain, walls included: change it or the domain."
    )


def _guards(formula: Formula) -> list[Formula]:
    """The parts whose zeros are poles of the formula."""
    guards = []
    for node in formula.nodes():
        if node.kind == "/":
            guards.append(node.parts[1])
        elif node.kind.startswith("log") or (
            node.kind == "**" and not node.parts[1].varies and node.parts[1](np.zeros(1))[0] < 0
        ):
            guards.append(node.parts[0])
        elif node.kind == "tan":
            guards.append(Formula("cos", node.parts))
    return [guard for guard in guards if guard.varies]


def _zero(guard: Formula, grid: np.ndarray) -> float | None:
    """A zero between grid points, found by zooming in on the dips of |guard|."""
    size = np.abs(guard(grid))
    dips = np.flatnonzero((size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]))[:512] + 1
    low, high = grid[dips - 1], grid[dips + 1]
    rows, depths = np.arange(len(dips)), []
    for _ in range(13):
        x = np.linspace(low, high, 33, axis=1)
        zoomed = np.abs(guard(x))
        best = np.clip(zoomed.argmin(axis=1), 1, 31)
        low, high = x[rows, best - 1], x[rows, best + 1]
        depths.append((zoomed.min(axis=1), zoomed.max(axis=1)))
    # Around a true minimum the values level off. Around a zero they keep falling.
    found = depths[-1][0] <= 0.5 * depths[-4][1]
    return float(low[found][0]) if found.any() else None


def _far_slope(formula: Formula, grid: np.ndarray, values: np.ndarray) -> float:
    """The limit of V′, from its change over the last two stretches of the scan."""
    slopes = np.diff(values) / np.diff(grid)
    stretch = 10.0 if grid[-1] == _FARTHEST else 1.5
    marks = np.geomspace(grid[-1] / stretch**2, grid[-1], 3) * 0.99
    first, second, third = (
        np.diff(formula(np.array([x, 1.01 * x])))[0] / (0.01 * x) for x in marks
    )
    last = slopes[grid[1:] > marks[0]]
    size = abs(third)
    if size > 0 and np.ptp(last) <= 1e-7 * size:
        return float(third)
    wobble = np.abs(np.diff(last)).sum() - abs(last[-1] - last[0])
    if size > 0 and wobble <= 1e-6 * size and second != first:
        ratio = (third - second) / (second - first)
        if ratio > 0.98 and size > abs(second) and np.sign(third) == np.sign(first):
            return math.copysign(math.inf, third)
        if 0 <= ratio < 0.9:  # Aitken's limit of a geometric approach
            limit = third + (third - second) * ratio / (1 - ratio)
            if abs(limit) > 0.5 * size:
                return float(limit)
    elif size > 3 * abs(first) and (last * np.sign(third)).min() > 0.5 * abs(first):
        return math.copysign(math.inf, third)
    raise InputError(
        f'potential "{formula}": on the half-line the force must grow without bound or tend to a '
        "constant other than 0, and this one dies out or oscillates. Set `length` to add a wall."
    )
