"""One tick's flow as a table of polynomials, which the stepper reads in a few nanoseconds."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fptsweep.model import Model
from fptsweep.numerics.jit import inline
from fptsweep.numerics.random.intrinsics import as_bits, multiply_add
from fptsweep.numerics.stable.far_field import return_power
from fptsweep.numerics.stable.flow import FARTHEST, Flow, flow_of

_TERMS = 8
_MIDDLE, _SCALE, _TOP = _TERMS, _TERMS + 1, _TERMS + 2
_SHIFT = 52 - 8  # the guide has 256 entries to a doubling
_TOLERANCE = 2e-11  # relative
_MOST_CELLS = 20_000
_FITTED = np.cos((np.arange(_TERMS) + 0.5) * math.pi / _TERMS)
_CHECKED = np.cos(np.arange(_TERMS + 1) * math.pi / _TERMS)  # where the fit's error peaks


class FlowTable(NamedTuple):
    """A row of `cells` is a polynomial, then its cell's middle, inverse half-width and top.

    The polynomial is NaN where the flow must be followed directly: in the first and the last
    row, which take all landings beyond the table, and in slivers around kinks.
    """

    cells: np.ndarray
    guide: np.ndarray
    first_key: int


@inline
def looked_up(y: float, cells: np.ndarray, guide: np.ndarray, first_key: int) -> float:
    row = uint64(guide[uint64(min(max((as_bits(y) >> _SHIFT) - first_key, 0), len(guide) - 1))])
    row += uint64(y > cells[row, _TOP])  # with no branch, which is nearly always enough
    while y > cells[row, _TOP]:
        row += uint64(1)
    t, value = (y - cells[row, _MIDDLE]) * cells[row, _SCALE], cells[row, 0]
    for n in range(1, _TERMS):
        value = multiply_add(value, t, cells[row, n])
    return value


def _first_edges(model: Model, flow: Flow) -> np.ndarray:
    """The edges of the table's first cells, which span all but about one landing in 1e5."""
    log_jump = math.log2(model.diffusivity * model.dt) / (2 * model.alpha)
    log_size = math.log2(model.length or max(model.x0, 16))
    bottom = max(min(log_jump, log_size) - 18 - 2 / model.alpha, log_size - 300)
    if model.length:
        body = np.linspace(0, model.length, 65)[1:]
        top = log_size
    else:
        body = np.append(np.arange(1, 256) / 16, np.geomspace(16, 1024, 49))
        top = min(max(log_jump, log_size) + 6 + 8 / model.alpha, 300)
        if return_power(model) > -0.1:  # a gentle force keeps flights far out for many ticks
            top = min(top + 36 / model.alpha, 990)
    edges = np.concatenate([2 ** np.arange(bottom, top), body, [flow.low, flow.high]])
    return np.unique(edges[(edges >= 2**bottom) & (edges < FARTHEST)])


def _fitted(flow: Flow, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    middle, half = (high + low)[:, None] / 2, (high - low)[:, None] / 2
    values, checks = flow(middle + half * _FITTED), flow(middle + half * _CHECKED)
    terms = np.linalg.solve(np.vander(_FITTED), (values - values[:, :1]).T).T
    terms[:, -1] += values[:, 0]
    errors = np.abs(terms @ np.vander(_CHECKED, _TERMS).T - checks).max(axis=1)
    terms[~(errors <= _TOLERANCE * checks.max(axis=1))] = np.nan
    return np.column_stack([terms, middle, 1 / half, high])


@lru_cache(maxsize=16)
def flow_table(model: Model) -> FlowTable:
    flow = flow_of(model)
    edges = _first_edges(model, flow)
    outside = np.full((2, _TOP + 1), np.nan)
    outside[:, _TOP] = edges[0], math.inf
    rows, low, high = [outside], edges[:-1], edges[1:]
    size = model.length or max(model.x0, 16)
    while len(low):
        cells = _fitted(flow, low, high)
        # A cell is halved while enough flights land in it to repay that.
        share = (high - low) / np.maximum(high, size / 16) * np.minimum(size / high, 1) ** 1.5
        halved = np.isnan(cells[:, 0]) & (share > 1e-5)
        halved &= sum(map(len, rows)) + 2 * len(low) < _MOST_CELLS
        rows.append(cells[~halved])
        middle = cells[halved, _MIDDLE]
        low, high = np.append(low[halved], middle), np.append(middle, high[halved])
    cells = np.concatenate(rows)
    cells = cells[np.argsort(cells[:, _TOP])]
    first, last = edges[[0, -1]].view(np.int64) >> _SHIFT
    starts = (np.arange(first, last + 2) << _SHIFT).view(float)
    return FlowTable(cells, np.searchsorted(cells[:, _TOP], starts).astype(np.int32), int(first))
