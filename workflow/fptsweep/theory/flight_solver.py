"""A stepped flight's history, on panels that are refined until two solutions agree."""

import math
from dataclasses import dataclass

import numpy as np

from fptsweep.jumps.far import has_exponential_tail
from fptsweep.jumps.panels import Panels
from fptsweep.model import Model
from fptsweep.theory.flight_history import TINY, History, panel_errors, run
from fptsweep.theory.flight_tick import Domain

TOLERANCE = 1e-5
NEGLIGIBLE = 1e-9  # below this, S is good only to that much
_AGREEMENT = TOLERANCE / 2
_DEGREE, _FINE_DEGREE = 8, 11
_MOST_PANELS, _MOST_ROUNDS = 130, 14
_FIRST_THRESHOLD = 1e-4


@dataclass(frozen=True, eq=False)
class Solution:
    """All that two resolutions agree on. A rate or a mean that they do not is NaN."""

    history: History
    never: float
    rate: float  # for each tick
    mean: float  # in ticks

    @property
    def is_complete(self) -> bool:
        """Whether the history goes on to where nothing of note is left."""
        return math.isfinite(self.rate) or self.history.curves[0, -1] < math.log(NEGLIGIBLE)


def _settled(fine: History, coarse: np.ndarray) -> int | None:
    """The last of the ticks by which the loss has become exponential, in both solutions."""
    log_pending, left, hazard = fine.curves
    _, earlier_left, earlier = fine.at(np.floor(0.6 * fine.ticks))
    change = np.maximum(np.abs(earlier - hazard), np.abs(coarse[2] - hazard))
    steady = (change < _AGREEMENT * hazard * (1 - hazard)) & (
        np.abs(earlier_left - left) < _AGREEMENT
    )
    found = np.flatnonzero(steady & (log_pending < log_pending[0] - 7))
    return int(found[-1]) if len(found) else None


class _Solver:
    def __init__(self, domain: Domain) -> None:
        self.domain, model = domain, domain.model
        self.exponential = has_exponential_tail(model)
        default = 1000 * max(model.time_scale / model.dt, 1)  # t_max
        self.goal = 1e15 if self.exponential else min(default, 1e15)

    def _never(self, history: History) -> float:
        return -math.expm1(history.curves[0, 0]) if self.domain.escapes else 0.0

    def errors(self, edges: np.ndarray) -> np.ndarray:
        panels = Panels(edges, _DEGREE)
        tick = self.domain.tick(panels)
        done = run(tick, self.goal, 16)
        scale = np.exp(done.history.curves[0])
        if not self.exponential:
            scale += self._never(done.history)
        count = max(np.argmax(np.append(scale, 0) < NEGLIGIBLE / 10), 2)
        return panel_errors(panels, tick, done, np.maximum(scale[:count], NEGLIGIBLE / 10))

    def compared(self, edges: np.ndarray) -> Solution:
        """The coarse solution also ends sooner on the half-line, and takes longer strides."""
        shorter = edges if self.domain.model.length else edges[edges <= edges[-1] / 5]
        ticks = [
            self.domain.tick(Panels(*grid)) for grid in ((edges, _FINE_DEGREE), (shorter, _DEGREE))
        ]
        last = min(1000 * self.goal, 1e15)
        fine, other = run(ticks[0], last, 64).history, run(ticks[1], last, 32).history
        fine = fine.until(int(np.searchsorted(fine.ticks, other.ticks[-1], side="right")) - 1)
        coarse, never = other.at(fine.ticks), self._never(fine)
        pending, rival = np.exp(fine.curves[0]), np.exp(coarse[0])
        misses = [
            never + pending - self._never(other) - rival,
            (pending * fine.curves[1] - rival * coarse[1]) * all(self.domain.model.exits),
            (pending * fine.curves[2] - rival * coarse[2])
            / (fine.curves[2] + 1 / (1 + fine.ticks)),
        ]
        agreed = np.abs(misses).max(axis=0) <= _AGREEMENT * (never + pending) + 1e-16 * (
            pending < NEGLIGIBLE
        )
        agreed[0] &= abs(never - self._never(other)) <= _AGREEMENT * never
        count = int(np.argmin(np.append(agreed, False)))
        fine, rate = fine.until(max(count, 1) - 1), math.nan
        if count and (self.exponential or self.domain.model.alpha == 1):
            settled = _settled(fine, coarse[:, :count])
            if settled is not None:
                fine, rate = fine.until(settled), -math.log1p(-fine.curves[2, settled])
        mean = (
            ticks[0].mean
            if math.isclose(ticks[0].mean, ticks[1].mean, rel_tol=_AGREEMENT)
            else math.nan
        )
        return Solution(fine, never if count else math.nan, rate, mean)


def _split(edges: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Halve the panels whose error is too large, the worst first, and quarter the very bad."""
    low, high, added = edges[:-1], edges[1:], []
    for panel in np.argsort(-excess):
        cuts = np.array([0.25, 0.5, 0.75] if excess[panel] > 300 else [0.5])
        if not excess[panel] > 1 or len(low) + len(added) + len(cuts) > _MOST_PANELS:
            break
        if low[panel] > 0 and high[panel] > 3 * low[panel]:
            added.extend(low[panel] * (high[panel] / low[panel]) ** cuts)
        elif high[panel] - low[panel] > 1e-11 * high[panel]:
            added.extend(low[panel] + (high[panel] - low[panel]) * cuts)
    return np.sort(np.append(edges, added))


def _at_once(domain: Domain) -> Solution:
    """The first tick takes every flight to a wall."""
    model = domain.model
    left = float(model.exits[0])
    if all(model.exits):
        left = float(domain.jump.beyond(np.array([model.x0 - domain.low]))[0])
    curves = np.array([[0, math.log(TINY)], [left, left], [1, 1]])
    return Solution(History(np.arange(2.0), curves), 0.0, math.nan, 1.0)


def solve(model: Model) -> Solution:
    domain = Domain(model)
    if domain.is_empty:
        return _at_once(domain)
    solver, edges, threshold = _Solver(domain), domain.first_edges(), _FIRST_THRESHOLD
    with np.errstate(
        over="ignore", invalid="ignore"
    ):  # too few panels can blow up, and then disagree
        for _ in range(_MOST_ROUNDS):
            errors = solver.errors(edges)
            if len(finer := _split(edges, errors / threshold)) == len(edges):
                solution = solver.compared(edges)
                if solution.is_complete or solution.history.ticks[-1] >= solver.goal:
                    return solution
                threshold = min(threshold, errors.max()) / 30
                if len(finer := _split(edges, errors / threshold)) == len(edges):
                    return solution
            edges = finer
        return solver.compared(edges)
