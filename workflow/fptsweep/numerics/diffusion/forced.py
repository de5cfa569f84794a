"""The base diffusion in a potential, solved by Riccati sweeps across its cells or its sites."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, expm1

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.model.limits import MAX_SITES, MAX_TRAP_DEPTH
from fptsweep.numerics.diffusion import mesh
from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes
from fptsweep.numerics.diffusion.bessel import Argument, k_ratio
from fptsweep.numerics.diffusion.blocks import BLOCK, block_series
from fptsweep.numerics.diffusion.free import wave_number
from fptsweep.numerics.diffusion.riccati import (
    ABSORBING,
    FREE,
    LANES,
    OPEN,
    REFLECTING,
    sweep_cells,
    sweep_sites,
)
from fptsweep.numerics.jit import Kernel

_LONG = 4096  # a sweep over more nodes than this tries a shorter run-up first


@dataclass(frozen=True)
class _Sweep:
    """A sweep in one direction across the domain. It numbers the nodes from 0 to `last`."""

    kernel: Kernel
    tables: tuple[np.ndarray, ...]
    end: int
    last: int
    free_slopes: Callable[[Nodes], np.ndarray] | None = None  # at a FREE end

    def __call__(self, nodes: Nodes, marks: np.ndarray) -> tuple[np.ndarray, ...]:
        lam = nodes.value
        slopes, logs = np.empty((2, len(marks), len(lam)), dtype=complex)
        nodeless = np.ones(len(lam), dtype=bool)
        lam, marks = np.ascontiguousarray(lam, complex), np.ascontiguousarray(marks, np.int64)
        given = self.free_slopes(nodes) if self.free_slopes else lam
        self.kernel(lam, *self.tables, self.end, given, marks, slopes, logs, nodeless)
        return slopes, logs, nodeless

    def log_gain(self, lam: Nodes, start: int) -> np.ndarray:
        """ln g(last)/g(start). A fast mode forgets the far end, and needs no sweep from there."""
        gain, open_ = np.empty_like(lam.log), np.arange(len(lam.log))
        for run_up in (start // 64, start // 8) if start > _LONG else ():
            skip = (start - run_up) // BLOCK * BLOCK
            tables = [t[skip // (1 if i < 2 else BLOCK) :] for i, t in enumerate(self.tables)]
            one, other = (
                _Sweep(self.kernel, tuple(tables), end, self.last - skip)
                for end in (ABSORBING, REFLECTING)
            )
            mark = np.array([start - skip])
            slope, twin = one(lam[open_], mark)[0][0], other(lam[open_], mark)[0][0]
            near = (np.abs(slope - twin) < 1e-15 * np.abs(slope)) & (lam.value[open_].imag > 0)
            gain[open_[near]] = one(lam[open_[near]], np.append(mark, one.last))[1][1]
            open_ = open_[~near]
        gain[open_] = self(lam[open_], np.array([start, self.last]))[1][1]
        return gain


def _across_cells(widths: np.ndarray, drifts: np.ndarray, end: int) -> _Sweep:
    return _Sweep(sweep_cells, (widths, drifts, *block_series(widths, drifts)), end, len(widths))


class _Grid:
    """The domain on one set of nodes, with a sweep towards each wall."""

    exact_gap = True

    def __init__(self, model: Model, x: np.ndarray, start: float) -> None:
        self.model, self.x, self.last = model, x, len(x) - 1
        self.log_arriving = 0.0  # ln of the share of the walkers that the sweeps describe
        self.start = int(np.searchsorted(x, start))
        left, right = (ABSORBING if absorbs else REFLECTING for absorbs in model.exits)
        if model.length is None:
            right = FREE if model.fades else OPEN
        if model.on_lattice:
            odds = model.up_log_odds(self.last)
            up, down = expit(odds), expit(-odds)
            to_left = _Sweep(sweep_sites, (up[::-1].copy(), down[::-1].copy()), right, self.last)
            to_right = _Sweep(sweep_sites, (down, up), left, self.last)
            self.edge = float((math.sqrt(up[-1]) - math.sqrt(down[-1])) ** 2)
        else:
            heights = model.landscape.energy(x)
            if model.fades and model.escapes:
                heights, self.log_arriving = mesh.given_arrival(
                    x, heights, model.dimension, self.start
                )
            widths, slopes = np.diff(x), mesh.cell_slopes(model.landscape.energy, x, heights)
            if right == OPEN:  # a cell of no width sets the drift beyond the end
                widths = np.append(widths, 0.0)
                slopes = np.append(slopes, model.landscape.energy.slope(x[-1:]))
                self.last += 1
            to_left = _across_cells(widths[::-1].copy(), slopes[::-1].copy(), right)
            to_right = _across_cells(widths, -slopes, left)
            self.edge = float(slopes[-1] ** 2 / 4)
        if right == FREE:
            to_left = replace(to_left, free_slopes=self._free_slopes)
        self.sweeps = (to_left, to_right)
        if model.length is not None:
            self.edge = 1.0 if model.on_lattice else 1e200

    def _free_slopes(self, nodes: Nodes) -> np.ndarray:
        """The inward slope g′/g of the solution that dies out in the free space past the last node."""
        order, end = abs(self.model.dimension / 2 - 1), self.x[-1]
        with np.errstate(all="ignore"):  # λ = 0 has no logarithm, and its solution is constant
            if self.model.on_lattice:
                slopes = -expm1(-wave_number(nodes, on_lattice=True))
            else:
                slopes = k_ratio(order, Argument.at(nodes, end)) / end
        return np.where(np.isfinite(nodes.log), slopes, 0)

    def log_transforms(self, lam: Nodes) -> np.ndarray:
        logs = np.full((2, len(lam.log)), -np.inf, dtype=complex)
        for wall in np.flatnonzero(self.model.exits).tolist():
            logs[wall] = self.log_transform(lam, wall)
        return logs

    def log_transform(self, lam: Nodes, wall: int) -> np.ndarray:
        return -self.sweeps[wall].log_gain(lam, self.start if wall else self.last - self.start)

    @cached_property
    def spectral_gap(self) -> float:
        """The least λ at which the solution gains a zero (Sturm), by bisection in ln λ."""
        if self.model.fades:
            return 0.0
        sweep = self.sweeps[self.model.exits.index(True)]
        low, high = -600.0, math.log(self.edge)
        parts = LANES + 1 if self.model.on_lattice else 2
        for _ in range(math.ceil(58 / math.log2(parts))):
            marks = np.linspace(low, high, parts + 1)
            nodeless = sweep(Nodes.at(np.exp(marks[1:-1])), np.array([self.last]))[2]
            below = int(np.append(nodeless, False).argmin())
            low, high = marks[below], marks[below + 1]
        return math.exp(low)

    def hides_slowest_mode(self) -> bool:
        """Whether a drift empties the domain, to within underflow, before the slowest mode shows."""
        logs = self.log_transforms(Nodes.at(np.array([0, self.spectral_gap / 2]))).real
        seen = logs[:, 0] > -745
        return bool((logs[seen, 1] - logs[seen, 0] > 5000).all())

    def green(self, lam: Nodes, x: np.ndarray) -> np.ndarray:
        """G(x0, x) = E[exp(λ · time to reach x)] · G(x, x)."""
        wanted = np.searchsorted(self.x, x)
        marks = np.union1d(wanted, self.start)
        left_slopes, left_logs, _ = self.sweeps[0](lam, self.last - marks[::-1])
        right_slopes, right_logs, _ = self.sweeps[1](lam, marks)
        left_slopes, left_logs = left_slopes[::-1], left_logs[::-1]
        start = np.searchsorted(marks, self.start)
        reach = np.where(
            (marks < self.start)[:, None],
            left_logs[start] - left_logs,
            right_logs[start] - right_logs,
        )
        return (np.exp(reach) / (left_slopes + right_slopes))[np.searchsorted(marks, wanted)]


class ForcedDiffusion(BaseDiffusion):
    """What the lattice and the continuum share: the spectral gap, and the share of each wall."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._rate = 0.0
        self._grid = self._build(np.empty(0))
        self.spectral_gap = self._grid.spectral_gap
        far_slope = model.landscape.far_slope
        while (
            math.isinf(far_slope)
            and self._in_continuum_units(self.spectral_gap) > 1.01 * self._rate
        ):
            # A slower mode may lie further out, so the grid is extended to where it is felt.
            self._rate = self._in_continuum_units(self.spectral_gap)
            self._grid = self._build(np.empty(0))
            self.spectral_gap = self._grid.spectral_gap
        self.isolated = self._grid.exact_gap
        if model.length is None and math.isfinite(far_slope):
            edge = self._edge(abs(far_slope))
            self.isolated &= self.spectral_gap < 0.99 * edge
            self.spectral_gap = min(self.spectral_gap, edge)
        at_zero = self._grid.log_transforms(Nodes.at(np.zeros(1)))[:, 0].real
        self.log_shares = np.minimum(at_zero + self._grid.log_arriving, 0.0)
        if model.fades:
            # A trap of depth W empties at a rate of order exp(−W). Where all walkers come back to
            # it, the far tail begins only at about the square of that rate.
            depth = min(model.landscape.relief, MAX_TRAP_DEPTH) * (1 if model.escapes else 2)
            self.log_smooth = -2 * math.log(self._grid.x[-1]) - depth

    @abstractmethod
    def _build(self, x: np.ndarray) -> _Grid:
        """A grid with nodes at the start and at x."""

    @abstractmethod
    def _in_continuum_units(self, lam: float) -> float: ...

    @abstractmethod
    def _edge(self, slope: float) -> float:
        """The λ at which the continuous spectrum of a constant force begins."""

    def log_transforms(self, nodes: Nodes) -> np.ndarray:
        return self._grid.log_transforms(nodes) + self._grid.log_arriving

    def log_conditional(self, nodes: Nodes) -> np.ndarray:
        if self.model.fades:
            return self._grid.log_transforms(nodes)
        return super().log_conditional(nodes)

    def cancelled(self, nodes: Nodes) -> np.ndarray:
        return super().cancelled(nodes) + self._grid.log_arriving

    def log_transform(self, nodes: Nodes, wall: int) -> np.ndarray:
        return self._grid.log_transform(nodes, wall) + self._grid.log_arriving

    def resolvent(self, x: np.ndarray) -> Callable[[Nodes], np.ndarray]:
        grid = self._build(x)
        return lambda nodes: grid.green(nodes, x)


def _last_site(model: Model, x: np.ndarray, rate: float) -> int:
    return model.sites_in_reach(rate, x.max(initial=0) * model.dx)


class ForcedLattice(ForcedDiffusion):
    def __init__(
        self, model: Model, last_site: Callable[[Model, np.ndarray, float], int] = _last_site
    ) -> None:
        self._last_site = last_site
        super().__init__(model)

    def _build(self, x: np.ndarray) -> _Grid:
        last = self._last_site(self.model, x, self._rate)
        if last > 10 * MAX_SITES:
            raise NoExactLawError(f"this needs a lattice of {last:.3g} sites. Raise dt.")
        return _Grid(self.model, np.arange(last + 1.0), self.start)

    def _in_continuum_units(self, lam: float) -> float:
        return 2 * lam / self.model.dx**2

    def _edge(self, slope: float) -> float:
        half = min(slope * self.model.dx, 200) / 2
        return 2 * math.sinh(half / 2) ** 2 / math.cosh(half)  # 1 − 2√(pq)


class ForcedContinuum(ForcedDiffusion):
    def __init__(
        self, model: Model, edges: Callable[[Model, np.ndarray, float], np.ndarray] = mesh.edges_of
    ) -> None:
        self._edges = edges
        super().__init__(model)

    def _build(self, x: np.ndarray) -> _Grid:
        """Halve all cells until that no longer changes a set of probes: the error falls as h⁴."""
        model, edges = self.model, self._edges(self.model, x, self._rate)
        end, first = edges[-1], edges
        slowest, fastest, count = 1e-3 / end**2, 1e2 / self.nearest_exit**2, 12
        if model.fades or model.dimension > 1:  # one probe to a decade, however many there are
            count = max(count, int(math.log10(fastest / slowest)))
        probes = Nodes.at(-np.append(0, np.geomspace(slowest, fastest, count)))
        before, change = None, math.inf
        while len(edges) <= mesh.MAX_CELLS:
            grid = _Grid(model, mesh.halved(edges), model.x0)
            logs = np.maximum(grid.log_transforms(probes).real.ravel(), -30)
            log_gap = math.log(grid.spectral_gap or 1)
            now = np.concatenate([[log_gap, grid.log_arriving], np.log(1e-6 + np.abs(logs)), logs])
            if len(x):
                now = np.append(now, np.log(grid.green(probes[1:], x).real / end + 1e-12))
            if before is not None:
                changes = np.abs(now - before)
                if changes[0] >= 3e-7 and grid.hides_slowest_mode():
                    grid.exact_gap, changes = False, changes[1:]
                if (change := changes.max()) < 3e-7:
                    return grid
            before, edges = now, mesh.halved(edges)
        if change < 2e-6:
            return grid
        finest = first[np.diff(first).argmin()]
        raise NoExactLawError(str(model.landscape.energy.unresolved(finest)))

    def _in_continuum_units(self, lam: float) -> float:
        return lam

    def _edge(self, slope: float) -> float:
        return slope**2 / 4
