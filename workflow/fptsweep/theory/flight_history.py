"""A tick's matrix applied again and again: every tick at first, then in strides that double."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from fptsweep.jumps.panels import Panels
from fptsweep.theory.flight_tick import Tick

EVERY_TICK = 256
TINY = 1e-300
_SPENT = 1e-40


@dataclass(frozen=True, eq=False)
class History:
    """Rows of `curves`: ln of all that is pending, the left wall's part of it, and the next tick's."""

    ticks: np.ndarray
    curves: np.ndarray

    @cached_property
    def _spline(self) -> BSpline:
        late = self.ticks >= EVERY_TICK - 8
        return make_interp_spline(np.log(self.ticks[late]), self.curves[:, late], k=5, axis=1)

    def at(self, ticks: np.ndarray) -> np.ndarray:
        """Up to the last of its own ticks."""
        curves = self.curves[:, np.minimum(ticks, min(EVERY_TICK, self.ticks[-1])).astype(int)]
        if (late := ticks > EVERY_TICK).any():
            curves[:, late] = self._spline(np.log(ticks[late]))
        return curves

    def until(self, index: int) -> "History":
        return History(self.ticks[: index + 1], self.curves[:, : index + 1])


def _strides(matrix: np.ndarray, per_doubling: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each stride, with that power of the matrix."""
    stride, tick = 1, 0
    while True:
        while tick >= EVERY_TICK and 2 * stride * per_doubling <= tick:
            stride, matrix = 2 * stride, matrix @ matrix
            matrix[np.abs(matrix) < 1e-120] = 0  # subnormal numbers are slow
        tick += stride
        yield stride, matrix


@dataclass(frozen=True, eq=False)
class Run:
    """At each of the history's ticks: what is pending from each node, and the weight of each."""

    history: History
    pending: np.ndarray
    weights: np.ndarray


def run(tick: Tick, last: float, per_doubling: int) -> Run:
    """Until the tick `last`, or until nothing is left."""
    columns = np.column_stack([tick.shares.sum(axis=1), tick.shares[:, 0], tick.losses.sum(axis=1)])
    weight = np.zeros(len(columns))
    weight[-1] = 1
    ticks, values, pending, weights = [0], [columns[-1]], [columns[:-1, 0]], [weight[:-1]]
    state = columns[:, 0]
    for stride, matrix in _strides(tick.matrix, per_doubling):
        state, weight = matrix @ state, weight @ matrix
        ticks.append(ticks[-1] + stride)
        values.append(weight @ columns)
        pending.append(state[:-1])
        weights.append(weight[:-1])
        if ticks[-1] >= last or not _SPENT < values[-1][0] < 2:
            break
    total, left, lost = np.transpose(values)
    total = np.maximum(total, TINY)
    curves = np.stack([np.log(total), np.clip(left / total, 0, 1), np.clip(lost / total, 0, 1)])
    return Run(History(np.array(ticks, dtype=float), curves), np.array(pending), np.array(weights))


def panel_errors(panels: Panels, tick: Tick, done: Run, scale: np.ndarray) -> np.ndarray:
    """A generous estimate of each panel's part in the error of S, over `scale` at each tick.

    It is the roughness there with n ticks to go, times the flights there after m ticks, times how
    often they move on, at the worst n and m. Ticks beyond `scale` do not count.
    """
    ticks = done.history.ticks[: len(scale)]
    starts = np.unique(np.searchsorted(ticks, 2 ** np.arange(0, math.log2(ticks[-1]) + 0.1, 0.5)))
    starts = starts[starts < len(ticks)]
    values, weights = done.pending[: len(ticks)], done.weights[: len(ticks)]
    rough = panels.roughness(values) - 1e-14 * np.abs(values[:, panels.columns]).max(axis=2)
    present = np.abs(weights[:, panels.columns]).sum(axis=2)
    rough, present = (np.maximum.reduceat(part, starts) for part in (rough, present))
    moving = np.minimum(np.abs(1 - tick.matrix.diagonal()[panels.columns]).mean(axis=1), 1)
    n = ticks[starts]
    sizes = np.exp(np.interp(n[:, None] + n, ticks, np.log(scale)))
    errors = np.einsum("np,mp,nm->nmp", rough, present, np.minimum.outer(n, n) / sizes)
    return errors.max(axis=(0, 1)) * moving
