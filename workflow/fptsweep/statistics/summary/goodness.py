"""A test of a whole sample against its exact law."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, chdtrc, chdtri, chndtrinc

from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import Histogram
from fptsweep.statistics.tail.reachability import chances
from fptsweep.theory.law import Law

_FEWEST_EXPECTED = 25
_BULK_CELLS, _HAZARD_CELLS = 25, 40
ALARM = 1e-5
_POWER = 0.9


class Goodness(NamedTuple):
    """The p-value, and the departures that would have put it under ALARM nine times in ten."""

    p: float = math.nan
    gap: float = math.nan  # in S, at the edge of a cell
    coarseness: float = math.nan  # that gap, scaled up if under half are absorbed; or `hazard`/2
    hazard: float = math.nan  # with late entries: a relative error in the hazard at all times


def goodness_of_fit(histogram: Histogram, law: Law) -> float:
    return of_counts(histogram, law).p


def of_counts(histogram: Histogram, law: Law) -> Goodness:
    """A test of the counts in cells of time and wall, with the alive as one more cell."""
    if not histogram.absorbed:
        return Goodness(_binomial_p(0, histogram.particles, 1 - _alive_share(histogram, law)))
    inner = histogram.spread(120)[1:-1]
    ends = np.zeros((2, 1))
    if np.isfinite(histogram.horizon):
        ends = law.survival_by_wall(np.array([histogram.horizon]))
    pending = np.hstack(
        [law.splitting_probabilities[:, None], law.survival_by_wall(histogram.edges[inner]), ends]
    )
    expected = histogram.particles * np.maximum(-np.diff(pending), 0)
    observed = np.add.reduceat(histogram.by_wall, np.append(0, inner), axis=1)
    alive = law.escape_probability + float(ends.sum())
    cells = [(float(histogram.alive), histogram.particles * alive)]
    for wall in range(2):
        cells += pooled(observed[wall], expected[wall])
    cells = with_rare_cells_merged(cells)
    if len(cells) < 2:
        p = _binomial_p(histogram.absorbed, histogram.particles, 1 - alive)
    else:
        p = float(chdtrc(len(cells) - 1, divergence(cells, law.tolerance)))
    # A gap δ where the share F has arrived adds at least n δ²/F(1 − F) to the statistic.
    arriving = max(1 - alive, 1 / histogram.particles)
    worst = min(arriving, 0.5)
    noise = 1 / histogram.particles + _BULK_CELLS * law.tolerance**2
    gap = math.sqrt(_caught(max(len(cells) - 1, 1)) * worst * (1 - worst) * noise)
    gap *= 1 + 3 / len(cells) ** 2  # with few cells it can fall between their edges
    return Goodness(p, min(gap, 1.0), gap / (2 * worst))


def of_hazards(rows: LifeTable, law: Law) -> Goodness:
    """A test of the arrivals among those at risk, for particles that entered late.

    A row's excess has mean 0 whatever came before it, so cells of rows are uncorrelated. Each cell
    is taken as the binomial with its mean and variance.
    """
    if not len(rows.low):
        return Goodness()
    rows = replace(rows, low=np.append(0, rows.low[1:])).merged(50)
    chance = np.nan_to_num(chances(rows, law), nan=1.0)
    due, variance = rows.at_risk * chance, rows.at_risk * chance * (1 - chance)
    count = int(min(variance.sum() / (2 * _FEWEST_EXPECTED), _HAZARD_CELLS))
    if not count:
        return Goodness()
    cell = np.minimum((np.cumsum(variance) - variance / 2) * count // variance.sum(), count - 1)
    cell = np.unique(cell, return_inverse=True)[1]
    seen, mean, spread = (np.bincount(cell, part) for part in (rows.events, due, variance))
    trials = mean / (1 - spread / mean)
    cells = [
        *zip(seen, mean, strict=True),
        *zip(np.maximum(trials - seen, 0), trials - mean, strict=True),
    ]
    inside = (chance > 0) & (chance < 1)
    depth, caught = -np.log1p(-chance[inside]), _caught(len(seen))
    odds = chance[inside] / (1 - chance[inside])
    noise = np.exp(-np.cumsum(depth)) * np.sqrt(np.cumsum(odds / rows.at_risk[inside]))
    hazard = math.sqrt(caught / (rows.at_risk[inside] * depth**2 / odds).sum())
    p = float(chdtrc(len(seen), divergence(cells)))
    return Goodness(p, min(math.sqrt(caught) * noise.max(), 1.0), hazard / 2, hazard)


def _caught(freedom: int) -> float:
    """The non-centrality of χ² at which the test has its power."""
    return float(chndtrinc(chdtri(freedom, ALARM), freedom, 1 - _POWER))


def _alive_share(histogram: Histogram, law: Law) -> float:
    if np.isinf(histogram.horizon):
        return law.escape_probability
    return float(law.survival(np.array([histogram.horizon]))[0])


def pooled(observed: np.ndarray, expected: np.ndarray) -> list[tuple[float, float]]:
    """Cells of (observed, expected) that double from the far tail inwards, then stay equal."""
    cells, seen, due = [], 0.0, 0.0
    needed, largest = _FEWEST_EXPECTED, max(_FEWEST_EXPECTED, expected.sum() / _BULK_CELLS)
    for count, mean in zip(observed[::-1], expected[::-1], strict=True):
        seen, due = seen + count, due + mean
        if due >= needed:
            cells.append((seen, due))
            seen, due, needed = 0.0, 0.0, min(2 * needed, largest)
    return [*cells, (seen, due)]


def with_rare_cells_merged(cells: list[tuple[float, float]]) -> list[tuple[float, float]]:
    cells = sorted(cells, key=lambda cell: -cell[1])
    while len(cells) > 1 and cells[-1][1] < _FEWEST_EXPECTED:
        seen, due = cells.pop()
        cells[-1] = (cells[-1][0] + seen, cells[-1][1] + due)
    return cells


def divergence(cells: list[tuple[float, float]], tolerance: float = 0.0) -> float:
    """Cressie and Read's statistic of power 2/3, which follows χ² further out than Pearson's.

    A law whose S is good only to `tolerance` adds its error to each cell's variance.
    """
    seen, due = np.array(cells).T
    terms = 1.8 * (seen * ((seen / due) ** (2 / 3) - 1) - 2 / 3 * (seen - due))
    return max(float((terms / (1 + (_BULK_CELLS * tolerance) ** 2 * due)).sum()), 0.0)


def _binomial_p(count: int, trials: int, chance: float) -> float:
    chance = min(max(chance, 0.0), 1.0)
    at_least = betainc(count, trials - count + 1, chance) if count else 1.0
    at_most = betainc(trials - count, count + 1, 1 - chance) if count < trials else 1.0
    return float(min(1.0, 2 * min(at_least, at_most)))
