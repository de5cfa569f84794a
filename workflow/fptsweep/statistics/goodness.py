"""A test of a whole sample against its exact law."""

import numpy as np
from scipy.special import betainc, chdtrc

from fptsweep.statistics.tally import Histogram
from fptsweep.theory.law import Law

_FEWEST_EXPECTED = 25
_BULK_CELLS = 25


def goodness_of_fit(histogram: Histogram, law: Law) -> float:
    """The p-value of the counts in cells of time and wall, with the alive as one more cell."""
    if not histogram.absorbed:
        return _binomial_p(0, histogram.particles, 1 - _alive_share(histogram, law))
    inner = histogram.spread(120)[1:-1]
    ends = np.zeros((2, 1))
    if np.isfinite(histogram.horizon):
        ends = law.pending(np.array([histogram.horizon]))
    pending = np.hstack([law.shares[:, None], law.pending(histogram.edges[inner]), ends])
    expected = histogram.particles * np.maximum(-np.diff(pending), 0)
    observed = np.add.reduceat(histogram.by_wall, np.append(0, inner), axis=1)
    alive = law.never + float(ends.sum())
    cells = [(float(histogram.alive), histogram.particles * alive)]
    for wall in range(2):
        cells += pooled(observed[wall], expected[wall])
    cells = with_rare_cells_merged(cells)
    if len(cells) < 2:
        return _binomial_p(histogram.absorbed, histogram.particles, 1 - alive)
    return float(chdtrc(len(cells) - 1, divergence(cells)))


def _alive_share(histogram: Histogram, law: Law) -> float:
    if np.isinf(histogram.horizon):
        return law.never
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


def divergence(cells: list[tuple[float, float]]) -> float:
    """Cressie and Read's statistic of power 2/3, which follows χ² further out than Pearson's."""
    seen, due = np.array(cells).T
    return max(
        float(1.8 * (seen * ((seen / due) ** (2 / 3) - 1) - 2 / 3 * (seen - due)).sum()), 0.0
    )


def _binomial_p(count: int, trials: int, chance: float) -> float:
    chance = min(max(chance, 0.0), 1.0)
    at_least = betainc(count, trials - count + 1, chance) if count else 1.0
    at_most = betainc(trials - count, count + 1, 1 - chance) if count < trials else 1.0
    return float(min(1.0, 2 * min(at_least, at_most)))
