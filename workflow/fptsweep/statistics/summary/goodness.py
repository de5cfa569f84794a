"""Goodness of fit: a χ² test of a whole sample against its exact law."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, chdtrc, chdtri, chndtrinc

from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import Histogram
from fptsweep.statistics.tail.reachability import chances
from fptsweep.theory.law import Law

_FEWEST_EXPECTED = 25  # arrivals in a cell, so that the statistic follows χ² far into its tail
_BULK_CELLS, _HAZARD_CELLS = 25, 40
ALARM = 1e-5  # a row whose p-value is below this disagrees
_POWER = 0.9


class Goodness(NamedTuple):
    """The p-value, and the errors that would put it below ALARM nine times in ten."""

    p: float = math.nan
    gap: float = math.nan  # an error in S, at the edge of a cell
    coarseness: float = math.nan  # `gap` over twice the share absorbed (1 at most), or `hazard`/2
    hazard: float = math.nan  # with late entries: a relative error in the hazard at all times


def goodness_of_fit(histogram: Histogram, law: Law) -> float:
    return of_counts(histogram, law).p


def of_counts(histogram: Histogram, law: Law) -> Goodness:
    """Test the counts in cells of time and wall. The particles still alive are one more cell."""
    if not histogram.absorbed:
        return Goodness(_binomial_p(0, histogram.particles, 1 - _alive_share(histogram, law)))
    inner = histogram.spread(120)[1:-1]
    ends = np.zeros((2, 1))
    if np.isfinite(histogram.horizon):
        ends = law.survival_by_wall(np.array([histogram.horizon]))
    surviving = np.hstack(
        [law.splitting_probabilities[:, None], law.survival_by_wall(histogram.edges[inner]), ends]
    )
    expected = histogram.particles * np.maximum(-np.diff(surviving), 0)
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
    gap = math.sqrt(_detectable_noncentrality(max(len(cells) - 1, 1)) * worst * (1 - worst) * noise)
    gap *= 1 + 3 / len(cells) ** 2  # with few cells the worst gap can fall between their edges
    return Goodness(p, min(gap, 1.0), gap / (2 * worst))


def of_hazards(rows: LifeTable, law: Law) -> Goodness:
    """Test the arrivals among the particles at risk, for a sample with late entries.

    A row's arrivals less their expected number have the mean 0, whatever came before. Cells made
    of rows are therefore uncorrelated. Each is treated as the binomial with its mean and variance.
    """
    if not len(rows.low):
        return Goodness()
    rows = replace(rows, low=np.append(0, rows.low[1:])).merged(50)
    chance = np.nan_to_num(chances(rows, law), nan=1.0)
    expected, variance = rows.at_risk * chance, rows.at_risk * chance * (1 - chance)
    count = int(min(variance.sum() / (2 * _FEWEST_EXPECTED), _HAZARD_CELLS))
    if not count:
        return Goodness()
    cell = np.minimum((np.cumsum(variance) - variance / 2) * count // variance.sum(), count - 1)
    cell = np.unique(cell, return_inverse=True)[1]
    seen, mean, spread = (np.bincount(cell, part) for part in (rows.events, expected, variance))
    trials = mean / (1 - spread / mean)
    cells = [
        *zip(seen, mean, strict=True),
        *zip(np.maximum(trials - seen, 0), trials - mean, strict=True),
    ]
    inside = (chance > 0) & (chance < 1)
    row_hazard, noncentrality = -np.log1p(-chance[inside]), _detectable_noncentrality(len(seen))
    odds = chance[inside] / (1 - chance[inside])
    noise = np.exp(-np.cumsum(row_hazard)) * np.sqrt(np.cumsum(odds / rows.at_risk[inside]))
    hazard = math.sqrt(noncentrality / (rows.at_risk[inside] * row_hazard**2 / odds).sum())
    p = float(chdtrc(len(seen), divergence(cells)))
    return Goodness(p, min(math.sqrt(noncentrality) * noise.max(), 1.0), hazard / 2, hazard)


def _detectable_noncentrality(freedom: int) -> float:
    """The non-centrality at which χ² with so many degrees of freedom raises the alarm 9 times in 10."""
    return float(chndtrinc(chdtri(freedom, ALARM), freedom, 1 - _POWER))


def _alive_share(histogram: Histogram, law: Law) -> float:
    if np.isinf(histogram.horizon):
        return law.escape_probability
    return float(law.survival(np.array([histogram.horizon]))[0])


def pooled(observed: np.ndarray, expected: np.ndarray) -> list[tuple[float, float]]:
    """Merge bins into cells of (observed, expected). From the far tail inwards, they double in size
    until they reach that of the cells in the bulk."""
    cells, seen, expected_count = [], 0.0, 0.0
    needed, largest = _FEWEST_EXPECTED, max(_FEWEST_EXPECTED, expected.sum() / _BULK_CELLS)
    for count, mean in zip(observed[::-1], expected[::-1], strict=True):
        seen, expected_count = seen + count, expected_count + mean
        if expected_count >= needed:
            cells.append((seen, expected_count))
            seen, expected_count, needed = 0.0, 0.0, min(2 * needed, largest)
    return [*cells, (seen, expected_count)]


def with_rare_cells_merged(cells: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Merge the smallest cells until each expects enough arrivals."""
    cells = sorted(cells, key=lambda cell: -cell[1])
    while len(cells) > 1 and cells[-1][1] < _FEWEST_EXPECTED:
        seen, expected_count = cells.pop()
        cells[-1] = (cells[-1][0] + seen, cells[-1][1] + expected_count)
    return cells


def divergence(cells: list[tuple[float, float]], tolerance: float = 0.0) -> float:
    """Cressie and Read's statistic of power 2/3, which follows χ² further out than Pearson's.

    A law whose S is good only to `tolerance` adds its error to each cell's variance.
    """
    seen, expected = np.array(cells).T
    terms = 1.8 * (seen * ((seen / expected) ** (2 / 3) - 1) - 2 / 3 * (seen - expected))
    return max(float((terms / (1 + (_BULK_CELLS * tolerance) ** 2 * expected)).sum()), 0.0)


def _binomial_p(count: int, trials: int, chance: float) -> float:
    """The two-sided p-value of a binomial count."""
    chance = min(max(chance, 0.0), 1.0)
    at_least = betainc(count, trials - count + 1, chance) if count else 1.0
    at_most = betainc(trials - count, count + 1, 1 - chance) if count < trials else 1.0
    return float(min(1.0, 2 * min(at_least, at_most)))
