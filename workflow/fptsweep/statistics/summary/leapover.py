"""The measured law of the leapover, which is how far past a wall a flight lands, and its limit."""

import math

import numpy as np

from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary.estimates import share_bounds
from fptsweep.theory.flight.leapover import leapover_limit
from fptsweep.theory.tails import PowerLaw, tail_of

_MEASURED = ("probability", "probability_low", "probability_high")
LEAPOVER_COLUMNS = ("leapover", *_MEASURED, "probability_theory")
_LINES = 40
_FIRST_SHARE, _LAST_EVENTS = 0.01, 5


def leapover_table(point: Point, tally: Tally | None) -> dict[str, np.ndarray]:
    """The share of all particles that land more than `leapover` past a wall.

    The flights that are still alive have gone far, and will leap far, so leaving them out would
    bend the tail. They count as longer leaps in the estimate and its upper bound, but not in its
    lower bound.
    """
    if tally is None:
        lengths = (point.model.x0 or 1.0) * np.geomspace(1e-3, 1e3, _LINES)
        measured = list(np.full((len(_MEASURED), _LINES), np.nan))
    else:
        lengths, longer = _longer_leaps(point, tally)
        count = tally.alive + int(tally.sums[0].sum())
        most = longer + tally.alive
        measured = [most / count, share_bounds(longer, count)[0], share_bounds(most, count)[1]]
    columns = lengths, *measured, leapover_limit(point.model, lengths)
    return dict(zip(LEAPOVER_COLUMNS, columns, strict=True))


def _longer_leaps(point: Point, tally: Tally) -> tuple[np.ndarray, np.ndarray]:
    """Lengths that are spread evenly in their logarithm, and how many leaps exceed each."""
    leaps, model = tally.leapovers, point.model
    edges, longer = leaps.edges[1:], leaps.total - np.cumsum(leaps.values)
    shown = (longer <= (1 - _FIRST_SHARE) * leaps.total) & (longer >= _LAST_EVENTS)
    if tally.alive and isinstance(tail_of(model), PowerLaw):
        # Flights still alive are about (D t_max)^(1/2α) away, so only much shorter leaps are sure.
        log_reach = math.log(model.diffusivity * point.t_max) / (2 * model.alpha)
        shown &= np.log(edges) < log_reach - math.log(30)
    rows = np.flatnonzero(shown)
    if len(rows) > _LINES:
        rows = rows[np.linspace(0, len(rows) - 1, _LINES).astype(int)]
    return edges[rows], longer[rows]
