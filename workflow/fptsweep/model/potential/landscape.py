"""What a potential does over its whole domain: poles, traps, and where walkers can go."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model.potential import far_force
from fptsweep.model.potential.energy import Energy
from fptsweep.model.potential.far_force import after_last
from fptsweep.model.potential.formula import parse
from fptsweep.model.potential.scan import Scan, last_where, narrowest, scan
from fptsweep.model.potential.singularities import patched

CEILING = 1500.0  # no walker goes this far above its start: even e^(−CEILING/2) underflows
_HALF_LINE = np.append(0.0, np.geomspace(1e-45, 1e45, 90 * 48 + 1))
_INTERVAL = np.union1d(np.linspace(0, 1, 2049), np.geomspace(1e-30, 0.01, 28 * 8))
_FINE_CELLS = 2**13
_HUGE = 1e290
_SLIVER = 1e-9  # the share of the domain that is left out at a soft core, such as that of −ln x


@dataclass(frozen=True, eq=False)
class Landscape:
    """The energy W over the domain, up to where it overflows a float.

    `far_slope` is W′ at infinity. It is 0 on an interval, and where the force dies out.
    """

    energy: Energy
    length: float | None
    scan: Scan
    far_slope: float
    radius: float = 0.0  # the place of the left wall

    @property
    def fades(self) -> bool:
        """Whether there is no far wall, and V settles to a constant."""
        return self.length is None and self.far_slope == 0

    @cached_property
    def _plain_heights(self) -> np.ndarray:
        """βV on the grid, without the entropy of the spheres."""
        return replace(self.energy, dimension=1)(self.grid)

    @property
    def far_level(self) -> float:
        """βV at the end of the grid, which is its limit if the force dies out."""
        return float(self._plain_heights[-1])

    @property
    def relief(self) -> float:
        """The height of the highest point of βV above the lowest."""
        return float(np.ptp(self._plain_heights))

    @property
    def grid(self) -> np.ndarray:
        return self.scan.grid

    @property
    def heights(self) -> np.ndarray:
        return self.scan.heights

    @property
    def cores(self) -> list[float]:
        """For each wall at which W is not finite, the place where W overflows a float."""
        ends = ((self.grid[0], self.radius), (self.grid[-1], self.length or self.grid[-1]))
        return [float(end) for end, wall in ends if end != wall]

    def span(self, x0: float, exits: tuple[bool, bool]) -> tuple[float, float]:
        """The ends of the stretch outside which nothing affects a walker that starts at x0."""
        if self.energy.dimension > 1 and not self.radius:  # W is infinite at the centre of a ball
            x0 = max(x0, _SLIVER * self.grid[-1])
        return _span(self, x0, exits)

    def check(self, begin: float, end: float) -> None:
        """Refuse any pole between these two places, and any value that is lost in rounding."""
        rough = self.scan.rough_within(begin, end)
        pole = narrowest(*rough) & ~np.isfinite(self.energy.bounds(*rough)).all(axis=0)
        if pole.any():
            raise self.energy.not_finite(rough[0, pole][0])
        noisy = _noisy(self.grid, self.heights, self.scan.noise)
        noisy = noisy[1:] & noisy[:-1] & (self.grid[1:] > begin) & (self.grid[:-1] < end)
        if noisy.any():
            raise self.energy.refusal(
                "is lost in rounding near",
                self.grid[:-1][noisy][0],
                "Write it without large terms that cancel, and without a large constant.",
            )

    def scanned(self, begin: float, end: float) -> Scan:
        """The finest scan between these two places. Some of its cells may be unresolved."""
        return _fine(self, begin, end)

    def resolved(self, begin: float, end: float) -> Scan:
        """The same scan, or a refusal if W may have a feature between two of its points."""
        fine = self.scanned(begin, end)
        if fine.rough.size:
            raise self.energy.unresolved(fine.rough[0, 0])
        return fine

    def profile(self, begin: float, end: float) -> np.ndarray:
        """Values of W between these two places, which include every hill and well."""
        inner = self.heights[(self.grid > begin) & (self.grid < end)]
        return np.concatenate([self.energy(np.array([begin])), inner, self.energy(np.array([end]))])

    def reach(self, x0: float, rate: float = 0.0, level: float = far_force.LEVEL) -> float:
        """The point of the half-line past which the force can be held constant with no effect.

        A force that dies out is taken as 0 from where βV stays within `level` of its limit.
        """
        if not self.grid[0] <= x0 < self.grid[-1]:
            raise self._out_of_range()
        if self.fades:
            last = far_force.level_from(self._plain_heights, self.scan.noise, level)
            rough = self.scan.rough[1, narrowest(*self.scan.rough)]
            return float(rough.max(initial=max(self.grid[last], 1.05 * x0)))
        horizon = _horizon(self, x0)
        begin, rough = _edge(self, x0, -1) or self.grid[0], self.scan.rough_within(x0, horizon)
        x0 = rough[1, narrowest(*rough)].max(initial=x0)  # an unresolved feature may still be felt
        count = int(np.searchsorted(self.grid, horizon)) + 1
        grid, heights = self.grid[:count], self.heights[:count]
        last = far_force.damped_from(grid, heights, self.far_slope, x0, rate)
        fine = _fine(self, begin, min(grid[min(last, len(grid) - 1)], horizon))
        last = far_force.damped_from(fine.grid, fine.heights, self.far_slope, x0, rate)
        if math.isfinite(self.far_slope):
            last = min(last, far_force.constant_from(fine.grid, fine.heights, fine.noise, x0))
        if last >= len(fine.grid) and fine.grid[-1] == self.grid[-1]:
            raise self._out_of_range()
        return float(fine.grid[min(last, len(fine.grid) - 1)])

    def _out_of_range(self) -> InputError:
        return self.energy.refusal(
            "can be followed no further than",
            self.grid[-1],
            "Its force has not taken hold by then, or a part of it overflows. Set `length`.",
        )


def trap_depth(heights: np.ndarray, left_exit: bool, right_exit: bool) -> float:
    """The greatest climb that a walker anywhere needs to get out by the easier way."""
    to_left = np.maximum.accumulate(heights) if left_exit else np.inf
    to_right = np.maximum.accumulate(heights[::-1])[::-1] if right_exit else np.inf
    finite = np.isfinite(heights)
    return float(np.max(np.minimum(to_left, to_right)[finite] - heights[finite], initial=0))


@lru_cache(maxsize=256)
def _edge(landscape: Landscape, x0: float, side: int, sign: int = 1) -> float | None:
    """The place left (−1) or right (1) of x0 where sign · W rises past the ceiling for good."""
    energy, (left, right) = landscape.energy, landscape.scan.rough
    start = sign * float(energy(np.array([x0]))[0])
    ceiling = start + CEILING + 1e-9 * abs(start)
    grid, low = landscape.grid, sign * landscape.heights < ceiling
    least = sign * energy.bounds(left, right)[sign < 0]
    doubtful = np.isfinite(least) & (least < ceiling)
    low[np.searchsorted(grid, np.append(left[doubtful], right[doubtful]))] = True
    grid, low = grid[::side], low[::side]
    outer = max(after_last(low), int(np.count_nonzero(side * grid <= side * x0)))
    if outer == len(grid):
        return None
    inner = side * max(side * x0, side * grid[outer - 1])
    return last_where(lambda x: sign * energy(x) < ceiling, inner, grid[outer])


def _horizon(landscape: Landscape, x0: float) -> float:
    """The place past which W is too high for a walker to get there, or too low for it to return."""
    if landscape.fades:
        return landscape.reach(x0)
    edge = _edge(landscape, x0, 1, 1 if landscape.far_slope > 0 else -1)
    return float(landscape.grid[-1]) if edge is None else edge


def _span(landscape: Landscape, x0: float, exits: tuple[bool, bool]) -> tuple[float, float]:
    grid, heights, length = landscape.grid, landscape.heights, landscape.length
    if not grid[0] <= x0 <= grid[-1]:
        raise landscape.energy.not_finite(x0)

    def end(side: int, wall: float, sliver: float, absorbs: bool) -> float:
        last = grid[0 if side < 0 else -1]
        if (edge := _edge(landscape, x0, side)) is not None or last == wall:
            return wall if edge is None else edge
        cut = wall - side * sliver
        beyond = heights[side * grid > side * cut]
        if absorbs or side * x0 >= side * cut or not len(beyond):
            raise landscape.energy.not_finite(wall if len(beyond) else last)
        if beyond.min() < landscape.energy(np.array([cut]))[0] - 1e-6:  # it draws walkers in
            raise landscape.energy.not_finite(wall)
        return cut

    begin = end(-1, landscape.radius, _SLIVER * x0, exits[0])
    return begin, end(1, length, _SLIVER * length, exits[1]) if length else _horizon(landscape, x0)


@lru_cache(maxsize=16)
def _fine(landscape: Landscape, begin: float, end: float) -> Scan:
    known = landscape.grid[(landscape.grid > begin) & (landscape.grid < end)]
    grid = np.union1d(known, np.linspace(begin, end, _FINE_CELLS + 1))
    return _finite(landscape.energy, scan(landscape.energy, grid, fine=True))


def _finite(energy: Energy, scanned: Scan) -> Scan:
    if (lost := ~(np.abs(scanned.heights) <= _HUGE)).any():
        raise energy.not_finite(scanned.grid[lost][0])
    return scanned


def _noisy(grid: np.ndarray, heights: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Whether rounding does more to W than a shift of x in its tenth digit would."""
    with np.errstate(all="ignore"):
        slopes = np.abs(np.diff(heights)) / np.diff(grid)
        slopes = np.fmax(np.append(slopes, 0), np.append(0, slopes))
        return ~(noise <= 1e-5 + 1e-10 * grid * slopes) | np.isinf(noise)


@lru_cache(maxsize=64)
def landscape_of(
    potential: str, beta: float, length: float | None, radius: float = 0.0, dimension: int = 1
) -> Landscape:
    grid = _first_grid(radius, length)
    plain = patched(Energy(parse(potential), beta), grid)
    energy = replace(plain, dimension=dimension)
    grid = np.unique(np.hstack([grid, *(p.x for p in energy.patches)]))
    grid = _held_by_floats(energy, grid[1:] if dimension > 1 and not radius else grid)
    slope = 0.0
    if length is None:
        grid = _cut_far_end(energy, grid)
        slope = far_force.far_slope(plain, grid[-1], 10.0 if grid[-1] >= _HALF_LINE[-1] else 1.5)
    scanned = _finite(energy, scan(energy, grid, fine=False))
    return Landscape(energy, length, scanned, slope, radius)


def _first_grid(radius: float, length: float | None) -> np.ndarray:
    """Points from wall to wall that close in on the left one, as far as floats tell them apart."""
    offsets = _HALF_LINE if length is None else (length - radius) * _INTERVAL
    if not radius:
        return offsets
    grid = radius + offsets[(offsets == 0) | (offsets > 1e-12 * radius)]
    if length is None:
        return grid
    spheres = np.geomspace(radius, length, 2 + int(8 * math.log10(length / radius)))
    return np.union1d(grid[:-1], spheres)


def _held_by_floats(energy: Energy, grid: np.ndarray) -> np.ndarray:
    """The grid without the stretches at either end where W is not a number of ordinary size."""

    def holds(x: np.ndarray) -> np.ndarray:
        return np.abs(energy(x)) <= _HUGE

    held = np.flatnonzero(holds(grid))
    if len(held) < 2:
        raise energy.not_finite(grid[~holds(grid)][0])
    ends = [
        last_where(holds, grid[inner], grid[inner + side])
        for inner, side in ((held[0], -1), (held[-1], 1))
        if 0 <= inner + side < len(grid)
    ]
    return np.union1d(grid[held[0] : held[-1] + 1], ends)


def _cut_far_end(energy: Energy, grid: np.ndarray) -> np.ndarray:
    """End the grid where rounding spoils W. Allow an overflow, as of exp(x), but not sqrt(5 − x)."""
    if grid[-1] < _HALF_LINE[-1]:
        beyond = grid[-1:] * 1.01
        if not any(abs(node(beyond)[0]) > _HUGE / 1e30 for node in energy.formula.nodes()):
            raise energy.not_finite(grid[-1])
    sound = after_last(~_noisy(grid, energy(grid), energy.noise(grid)))
    return grid[:sound] if sound > 2 else grid
