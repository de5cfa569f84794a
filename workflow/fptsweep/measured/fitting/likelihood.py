"""How likely a life table is under a law, given as −ln S at the table's times."""

import math
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, xlogy

from fptsweep.measured.observations.particles import Particles
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.tail.hazard import log_likelihood

_MOST_ROWS = 120
_EARLY_TICKS = 16
_SMALLEST, _LARGEST = 1e-30, 1e100  # of a row's hazard


class Likelihood:
    """The binomial likelihood of a life table's rows.

    With a finite `limit`, the law is conditioned on arrival by that time. `log_typical` is ln of
    the sample's median, extrapolated if fewer than half have arrived.
    """

    def __init__(self, rows: LifeTable, limit: float = math.inf) -> None:
        self.rows, self.limit = rows, limit
        self.times = np.unique(np.concatenate([rows.low, rows.high, [limit] * self.conditioned]))
        self._low, self._high = np.searchsorted(self.times, [rows.low, rows.high])
        left = rows.survival[1:]
        half = min(int(np.searchsorted(-left, -0.5)), len(left) - 1)
        depth = -math.log(np.clip(left[half], 0.5, 1 - 1e-12))
        self.log_typical = math.log(rows.high[half]) + math.log(math.log(2) / depth)

    @classmethod
    def of(cls, particles: Particles, limit: float = math.inf) -> "Likelihood":
        """The likelihood of these particles, from time 0 on.

        A whole law must also fit the earliest times, which a tail fit ignores. So a row is added
        for the time before the first arrival, and the first pair of ticks is split, since near a
        wall it holds most arrivals.
        """
        rows = particles.life_table(limit)
        early = rows.low < (_EARLY_TICKS if particles.dt else 0)
        rows = _joined(rows.where(early), rows.where(~early).merged(_MOST_ROWS))
        watched = ((particles.entry == 0) & (particles.clock > rows.low[0])).sum()
        first = _row(0.0, rows.low[0], watched, 0, particles.dt)
        at_once = (particles.absorbed & (particles.clock == 1) & (particles.entry == 0)).sum()
        if particles.dt and rows.high[0] == 2 and at_once:
            second = _row(1, 2, rows.at_risk[0] - at_once, rows.events[0] - at_once, particles.dt)
            first = _joined(_row(0, 1, rows.at_risk[0], at_once, particles.dt), second)
            rows = rows.where(np.arange(len(rows.low)) > 0)
        return cls(_joined(first, rows), limit)

    @property
    def conditioned(self) -> bool:
        return math.isfinite(self.limit)

    @property
    def unit(self) -> float:
        """The time that one unit of `times` stands for."""
        return self.rows.dt or 1.0

    @cached_property
    def attainable(self) -> float:
        """A log-likelihood that the true law would exceed: that of a perfect fit, less 1 for each
        row.
        """
        events, at_risk = self.rows.events, self.rows.at_risk
        return float(
            sum(xlogy(n, n / at_risk).sum() for n in (events, at_risk - events)) - len(events)
        )

    def with_survivors(self, count: int) -> tuple["Likelihood", float]:
        """The unconditioned likelihood, if exactly `count` particles outlived the limit.

        The second result is the most that this count can add to the conditioned log-likelihood.
        """
        rows, arrived = self.rows, self.rows.events.sum()
        rows = LifeTable(rows.low, rows.high, rows.at_risk + count, rows.events, rows.dt)
        most = -sum(n * math.log((arrived + count) / n) for n in (arrived, count) if n)
        return Likelihood(_joined(rows, _row(rows.high[-1], self.limit, count, 0, rows.dt))), most

    @np.errstate(all="ignore")
    def conditional_hazard(self, hazard: np.ndarray) -> np.ndarray:
        """The cumulative hazard since the first time. If it is conditioned, S − S(limit) replaces
        S.
        """
        if self.conditioned:
            hazard = hazard - np.log(-np.expm1(np.minimum(hazard - hazard[..., -1:], -1e-300)))
        return hazard - hazard[..., :1]

    def row_hazards(self, hazard: np.ndarray) -> np.ndarray:
        hazard = self.conditional_hazard(np.fmin(hazard, _LARGEST))
        return np.maximum(hazard[..., self._high] - hazard[..., self._low], _SMALLEST)

    def score(self, row_hazards: np.ndarray) -> np.ndarray:
        return log_likelihood(self.rows, row_hazards).sum(axis=-1)

    def deviance_residuals(self, hazard: np.ndarray) -> np.ndarray:
        """A signed residual for each row. Their squares add up to a constant less twice the score."""
        rows, row_hazards = self.rows, self.row_hazards(hazard)
        perfect = sum(xlogy(n, n / rows.at_risk) for n in (rows.events, rows.at_risk - rows.events))
        deviance = 2 * np.maximum(perfect - log_likelihood(rows, row_hazards), 0)
        return np.sign(rows.events + rows.at_risk * np.expm1(-row_hazards)) * np.sqrt(deviance)

    def derivatives(self, row_hazards: np.ndarray, change: np.ndarray) -> tuple[np.ndarray, ...]:
        """The log-likelihood's slope and Fisher's information, along a change of the rows' hazards."""
        rows, chance = self.rows, -np.expm1(-row_hazards)
        slope = (rows.events / chance - rows.at_risk) * change
        return slope.sum(axis=-1), (rows.at_risk * (1 / chance - 1) * change**2).sum(axis=-1)

    def p(self, hazard: np.ndarray, parameters: int = 2) -> float:
        """The p-value of a χ² test of the fit, for a law with that many fitted parameters."""
        _, observed, expected, variance = self._cells(hazard)
        statistic = ((observed - expected) ** 2 / variance).sum()
        return float(chdtrc(max(len(observed) - parameters, 1), statistic))

    def worst_misfit(self, hazard: np.ndarray) -> tuple[float, float, float, float]:
        """The start, end, observed events and expected events of the cell that adds most to χ²."""
        firsts, observed, expected, variance = self._cells(hazard)
        worst = int(((observed - expected) ** 2 / variance).argmax())
        low, high = self.rows.low[firsts], np.maximum.reduceat(self.rows.high, firsts)
        return low[worst] * self.unit, high[worst] * self.unit, observed[worst], expected[worst]

    def _cells(self, hazard: np.ndarray) -> tuple[np.ndarray, ...]:
        """Gather the rows into about twenty cells, which are smallest in the tail, where laws differ.

        Each cell has its first row, its observed and expected events, and their variance.
        """
        rows = self.rows
        chance = -np.expm1(-self.row_hazards(hazard))
        expected = rows.at_risk * chance
        variance = expected * (1 - chance)
        starts, needed, gathered, largest = [], 10.0, 0.0, max(10.0, variance.sum() / 15)
        for row in range(len(variance) - 1, -1, -1):
            gathered += variance[row]
            if gathered >= needed:
                starts.append(row)
                gathered, needed = 0.0, min(2 * needed, largest)
        firsts = np.array([0, *reversed(starts[:-1])])
        observed, expected, variance = np.add.reduceat(
            [rows.events, expected, variance], firsts, axis=1
        )
        return firsts, observed, expected, variance + 1e-9


def _row(low: float, high: float, at_risk: float, events: float, dt: float) -> LifeTable:
    """A life table of one row, or of none if nobody is at risk in it."""
    lows, highs, risks, counts = np.array([[low], [high], [at_risk], [events]], dtype=float)
    return LifeTable(lows, highs, risks, counts, dt).where((highs > lows) & (risks > 0))


def _joined(a: LifeTable, b: LifeTable) -> LifeTable:
    pairs = ((a.low, b.low), (a.high, b.high), (a.at_risk, b.at_risk), (a.events, b.events))
    low, high, at_risk, events = map(np.concatenate, pairs)
    return LifeTable(low, high, at_risk, events, a.dt)
