"""The survival from powers of a tick's matrix: at every tick at first, then in doubling strides."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from fptsweep.numerics.stable.panels import Panels
from fptsweep.theory.flight.stepped.transition import Tick

EVERY_TICK = 256
TINY = 1e-300
# The survivals at which a history ends, and at which the estimate of its error does.
_LAST_SURVIVAL, _LAST_CHECKED_SURVIVAL = 1e-250, 1e-10


@dataclass(frozen=True, eq=False)
class History:
    """The law at a list of ticks.

    `curves` has three rows: ln of the share that has yet to arrive, the part of that share which
    will arrive at the left wall, and the part which arrives in the next tick (the hazard).
    """

    ticks: np.ndarray
    curves: np.ndarray
    escape_probability: float

    @cached_property
    def _spline(self) -> BSpline:
        late = self.ticks >= EVERY_TICK - 8
        return make_interp_spline(np.log(self.ticks[late]), self.curves[:, late], k=5, axis=1)

    def at(self, ticks: np.ndarray) -> np.ndarray:
        """The curves at any ticks up to the last of the history, by interpolation."""
        curves = self.curves[:, np.minimum(ticks, min(EVERY_TICK, self.ticks[-1])).astype(int)]
        if (late := ticks > EVERY_TICK).any():
            curves[:, late] = self._spline(np.log(ticks[late]))
        return curves

    def until(self, index: int) -> "History":
        return History(
            self.ticks[: index + 1], self.curves[:, : index + 1], self.escape_probability
        )


def _powers(matrix: np.ndarray, last: float, per_doubling: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each tick until `last`, with the power of the matrix that leads to it from the one before."""
    stride, tick = 1, 0
    while tick < last:
        while tick >= EVERY_TICK and 2 * stride * per_doubling <= tick:
            stride, matrix = 2 * stride, matrix @ matrix
            matrix[np.abs(matrix) < 1e-120] = 0  # subnormal numbers are slow
        tick += stride
        yield tick, matrix


def _start(tick: Tick) -> np.ndarray:
    return np.append(np.zeros(len(tick.matrix) - 1), 1.0)


def history_of(tick: Tick, last: float, per_doubling: int) -> History:
    """The history up to the tick `last`, or until next to nothing is left."""
    columns = np.column_stack([tick.shares.sum(axis=1), tick.shares[:, 0], tick.losses.sum(axis=1)])
    weights, rows = _start(tick), [(0, *columns[-1])]
    for n, matrix in _powers(tick.matrix, last, per_doubling):
        weights = weights @ matrix
        rows.append((n, *(weights @ columns)))
        if not _LAST_SURVIVAL < rows[-1][1] < 2:
            break
    ticks, total, left, lost = np.transpose(rows)
    total = np.maximum(np.nan_to_num(total), TINY)
    parts = np.clip(np.nan_to_num([left / total, lost / total]), 0, 1)
    return History(ticks, np.vstack([np.log(total), parts]), tick.escape_probability)


def panel_errors(panels: Panels, tick: Tick, last: float, floor: float) -> np.ndarray:
    """A generous estimate of each panel's part in the error of S, relative to S or else `floor`.

    The estimate is a product of three things, at the worst n and m: how badly the panel resolves
    the chance to survive n more ticks, the share of flights in it after m ticks, and how often they
    move on.
    """
    counts, values, weights = [0], [tick.shares.sum(axis=1)], [_start(tick)]
    for count, matrix in _powers(tick.matrix, last, 16):
        counts.append(count)
        values.append(matrix @ values[-1])
        weights.append(weights[-1] @ matrix)
        if not _LAST_CHECKED_SURVIVAL < values[-1][-1] < 2:
            break
    ticks, remaining = np.array(counts[1:], dtype=float), np.array(values[1:])
    rough = panels.roughness(remaining) - 1e-14 * np.abs(remaining[:, panels.columns]).max(axis=2)
    present = np.abs(np.array(weights[1:])[:, panels.columns]).sum(axis=2)
    _, starts = np.unique(np.floor(2 * np.log2(ticks)), return_index=True)
    rough, present = (np.maximum.reduceat(part, starts) for part in (rough, present))
    moving = np.minimum(np.abs(1 - tick.matrix.diagonal()[panels.columns]).mean(axis=1), 1)
    n, log_survival = (
        ticks[starts],
        np.log(np.maximum(tick.escape_probability + remaining[:, -1], floor)),
    )
    gains = np.minimum.outer(n, n) / np.exp(np.interp(n[:, None] + n, ticks, log_survival))
    return np.einsum("np,mp,nm->nmp", rough, present, gains).max(axis=(0, 1)) * moving
