"""A stepped flight's history, on panels that are refined until two solutions agree."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fptsweep.model import Model
from fptsweep.numerics.stable.far_field import has_exponential_tail
from fptsweep.numerics.stable.panels import Panels
from fptsweep.theory.flight.stepped.history import TINY, History, history_of, panel_errors
from fptsweep.theory.flight.stepped.transition import Domain, Tick

TOLERANCE = 1e-5
NEGLIGIBLE = 1e-9  # the error of S is below this, or below the tolerance times S
LAST_TICK = 1e15
_AGREEMENT = TOLERANCE / 2
_DEGREE, _FINE_DEGREE = 8, 12  # odd degrees have a spurious mode where the flow outruns the jumps
_MOST_PANELS, _MOST_ROUNDS = 100, 16
_FIRST_THRESHOLD = 1e-4


@dataclass(frozen=True, eq=False)
class Solution:
    """The history as far as two resolutions agree. A number on which they disagree is NaN."""

    history: History
    escaped: float
    rate: float  # the decay rate for one tick
    mean: float  # in ticks
    edges: np.ndarray

    def reaches(self, tick: float) -> bool:
        """Whether the tick is covered. All are, once the decay is steady or S is negligible."""
        spent = self.history.curves[0, -1] < math.log(NEGLIGIBLE)
        return bool(math.isfinite(self.rate) or spent or tick <= self.history.ticks[-1])


def _agreed(fine: float, coarse: float) -> float:
    return fine if math.isclose(fine, coarse, rel_tol=_AGREEMENT) else math.nan


def _settled(fine: History, coarse: History) -> int | None:
    """The index of the last tick at which both solutions show a steady exponential decay."""
    log_remaining, left, hazard = fine.curves
    _, earlier_left, earlier = fine.at(np.floor(0.6 * fine.ticks))
    change = np.maximum(np.abs(earlier - hazard), np.abs(coarse.at(fine.ticks)[2] - hazard))
    steady = change < _AGREEMENT * hazard * (1 - hazard)
    steady &= np.abs(earlier_left - left) < _AGREEMENT
    found = np.flatnonzero(steady & (log_remaining < log_remaining[0] - 7))
    return int(found[-1]) if len(found) else None


def _ticks(domain: Domain, edges: np.ndarray) -> tuple[Tick, Tick]:
    """A tick at a fine and at a coarse resolution. On the half-line the coarse one ends nearer."""
    shorter = edges if domain.model.length else edges[edges <= edges[-1] / 5]
    return domain.tick(Panels(edges, _FINE_DEGREE)), domain.tick(Panels(shorter, _DEGREE))


class _Solver:
    def __init__(self, domain: Domain, goal: float) -> None:
        self.domain, self.goal = domain, goal
        self.exponential = has_exponential_tail(domain.model)
        # The least S whose relative error counts. A decay rate needs the far tail.
        self.floor = NEGLIGIBLE / 10 if self.exponential else NEGLIGIBLE / TOLERANCE

    def errors(self, edges: np.ndarray) -> np.ndarray:
        panels = Panels(edges, _DEGREE)
        return panel_errors(panels, self.domain.tick(panels), self.goal, self.floor)

    def _common(self, fine: History, coarse: History) -> History:
        """The fine history, as far as the coarse one agrees with it."""
        fine = fine.until(int(np.searchsorted(fine.ticks, coarse.ticks[-1], side="right")) - 1)
        outcomes = []
        for history in (fine, coarse):
            log_remaining, left, hazard = history.at(fine.ticks)
            remaining = np.exp(log_remaining)
            on_left = remaining * left * all(self.domain.model.exits)
            # A tick's probability is compared relative to itself or to S/tick, whichever is larger.
            mass = remaining * hazard / (fine.curves[2] + 1 / (1 + fine.ticks))
            outcomes.append(np.stack([history.escape_probability + remaining, on_left, mass]))
        allowed = _AGREEMENT * np.maximum(outcomes[0][0], self.floor)
        agreed = np.abs(outcomes[0] - outcomes[1]).max(axis=0) <= allowed
        return fine.until(max(int(np.argmin(np.append(agreed, False))), 1) - 1)

    def compared(self, edges: np.ndarray) -> Solution:
        model, last = self.domain.model, min(4 * self.goal, LAST_TICK)
        tick, other = _ticks(self.domain, edges)
        coarse = history_of(other, last, 32)
        fine, rate = self._common(history_of(tick, last, 64), coarse), math.nan
        if (self.exponential or model.alpha == 1) and (end := _settled(fine, coarse)):
            fine, rate = fine.until(end), -math.log1p(-fine.curves[2, end])
        escaped = _agreed(fine.escape_probability, coarse.escape_probability)
        return Solution(fine, escaped, rate, _agreed(tick.mean, other.mean), edges)


def _split(edges: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Halve the panels whose error is too large, the worst first. Quarter those far too large.

    The solution is singular at a wall, so the cuts of the panel beside it close in on the wall.
    """
    low, high = edges[:-1], edges[1:]
    added: list[float] = []
    for panel in np.argsort(-excess):
        cuts = np.array([0.25, 0.5, 0.75] if excess[panel] > 300 else [0.5])
        if not excess[panel] > 1 or len(low) + len(added) + len(cuts) > _MOST_PANELS:
            break
        if panel in (0, len(low) - 1) and excess[panel] > 300:
            cuts = 1 - 0.25 ** np.arange(1, 4) if panel else 0.25 ** np.arange(1, 4)
        if low[panel] > 0 and high[panel] > 3 * low[panel]:
            added.extend(low[panel] * (high[panel] / low[panel]) ** cuts)
        elif high[panel] - low[panel] > 1e-11 * high[panel]:
            added.extend(low[panel] + (high[panel] - low[panel]) * cuts)
    return np.sort(np.append(edges, added))


def _at_once(domain: Domain) -> Solution:
    """The solution where the first tick takes every flight to a wall."""
    model = domain.model
    left = float(model.exits[0])
    if all(model.exits):
        left = float(domain.jump.beyond(np.array([model.x0 - domain.low]))[0])
    curves = np.array([[0, math.log(TINY)], [left, left], [1, 1]])
    return Solution(History(np.arange(2.0), curves, 0.0), 0.0, math.nan, 1.0, np.empty(0))


@lru_cache(maxsize=128)
def far_mean(model: Model, solution: Solution) -> float:
    """The mean on finer far panels. It depends on places too far out to matter for the history."""
    edges = solution.edges
    wide = (edges[1:] > 3 * edges[:-1]) & (edges[:-1] > 0)
    edges = np.sort(np.append(edges, np.sqrt(edges[1:][wide]) * np.sqrt(edges[:-1][wide])))
    fine, coarse = _ticks(Domain(model), edges)
    return _agreed(fine.mean, coarse.mean)


@lru_cache(maxsize=128)
@np.errstate(over="ignore", invalid="ignore")  # too few panels can blow up, and then disagree
def solve(model: Model, goal: float) -> Solution:
    """Refine the panels until the history is accurate up to the tick `goal`, or stops improving."""
    domain = Domain(model)
    if domain.is_empty:
        return _at_once(domain)
    solver, edges, threshold = _Solver(domain, goal), domain.first_edges(), _FIRST_THRESHOLD
    reached = 0.0
    for _ in range(_MOST_ROUNDS):
        errors = solver.errors(edges)
        if len(finer := _split(edges, errors / threshold)) == len(edges):
            solution, threshold = solver.compared(edges), min(threshold, errors.max()) / 10
            finer = _split(edges, errors / threshold)
            stalled, reached = (
                solution.history.ticks[-1] < 1.1 * reached,
                solution.history.ticks[-1],
            )
            if solution.reaches(goal) or stalled or len(finer) == len(edges):
                return solution
        edges = finer
        if len(edges) > _MOST_PANELS - 3:
            break
    return solver.compared(edges)
