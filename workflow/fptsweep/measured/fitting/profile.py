"""Maximum likelihood for a family of laws with a shape and a time scale, many shapes at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.statistics.tail.fit import Z95

INTERVAL_DROP = Z95**2 / 2  # in log-likelihood, at the ends of a 95% interval
_DERIVATIVE_STEP = 1e-4  # in ln of the scale, for derivatives
_TOLERANCE = 1e-3  # in log-likelihood
_FEWEST_IN_INTERVAL = 3  # shapes that must lie inside the interval
_LARGEST_STEP = 0.8  # between two shapes, in half-widths of the interval

# From indices into the shapes, and ln of a scale for each, to rows of −ln S at the table's times.
Hazards = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Family:
    """Laws with a shape and a time scale.

    The search begins with `shapes`, and `hazards(shapes)` prepares those laws. The scale stays
    within a factor e^`reach` of the data's median, and its logarithm above `least(shapes)`.
    `log_medians` is ln of each first shape's median at the scale 1.
    """

    shapes: np.ndarray
    hazards: Callable[[np.ndarray], Hazards]
    reach: float = 60.0
    least: Callable[[np.ndarray], np.ndarray] = lambda shapes: np.full(len(shapes), -np.inf)
    log_medians: np.ndarray | float = 0.0


@dataclass(frozen=True)
class Maximum:
    """A family's best fit. An end of the shape's 95% interval is infinite if it is out of range.

    `outline` has shapes in its first row and ln of scales in its second. They trace the contour at
    which the log-likelihood has fallen by `INTERVAL_DROP`, so the range of any function along it is
    that function's 95% interval.
    """

    shape: float
    low: float
    high: float
    scale: float
    log_likelihood: float
    hazard: np.ndarray
    outline: np.ndarray


def maximise(family: Family, data: Likelihood) -> Maximum:
    """Maximise the likelihood, and find the shape's interval from its profile.

    The gaps around the likeliest shapes are split until the interval holds several of them.
    """
    shapes = family.shapes
    starts = np.full(len(shapes), data.log_typical) - family.log_medians
    scores, logs = maximise_over_scale(family, data, shapes, starts)

    def add(more: np.ndarray) -> tuple[np.ndarray, ...]:
        found = maximise_over_scale(family, data, more, np.interp(more, shapes, logs))
        merged = np.hstack([[shapes, scores, logs], [more, *found]])
        return tuple(merged[:, np.unique(merged[0], return_index=True)[1]])

    for _ in range(12):
        # A law that fits badly is given no interval, so its profile need not be resolved finely.
        drop = max(INTERVAL_DROP, 0.03 * (data.attainable - scores.max()))
        depth = np.sqrt((scores.max() - scores) / drop)
        coarse = (np.abs(np.diff(depth)) > _LARGEST_STEP) | (
            (depth <= 1).sum() < _FEWEST_IN_INTERVAL
        )
        gaps = np.flatnonzero(coarse & (np.minimum(depth[:-1], depth[1:]) <= 1))
        if not len(gaps):
            break
        shapes, scores, logs = add(np.linspace(shapes[gaps], shapes[gaps + 1], 4)[1:3].ravel())
    if 0 < (top := int(scores.argmax())) < len(shapes) - 1:
        near = slice(top - 1, top + 2)
        middles = (shapes[near][1:] + shapes[near][:-1]) / 2
        slopes = np.diff(scores[near]) / np.diff(shapes[near])
        shapes, scores, logs = add(np.interp([0.0], -slopes, middles))
    top = int(scores.argmax())
    # This root is nearly linear in the shape on either side of the maximum, so it interpolates well.
    depth = np.sqrt(scores[top] - scores)
    # A flight's profile can have two humps. The interval then spans both.
    inside = np.flatnonzero(depth <= math.sqrt(INTERVAL_DROP))

    def end(last: int, step: int) -> float:
        if not 0 <= last + step < len(shapes):
            return step * math.inf
        return float(
            np.interp(math.sqrt(INTERVAL_DROP), *np.array([depth, shapes])[:, [last, last + step]])
        )

    both = logs[top] + np.array([0, _DERIVATIVE_STEP])
    hazards = family.hazards(shapes[[top]])(np.zeros(2, dtype=int), both)
    low, high = end(inside[0], -1), end(inside[-1], 1)
    along = np.linspace(max(low, shapes[0]), min(high, shapes[-1]), 41)
    room = np.maximum(INTERVAL_DROP - np.interp(along, shapes, depth) ** 2, 0)
    middle, reach = np.interp(along, shapes, logs), np.sqrt(2 * room / _information(data, hazards))
    outline = np.array([np.tile(along, 2), np.append(middle - reach, middle + reach)])
    scale, score = math.exp(logs[top]), float(scores[top])
    return Maximum(float(shapes[top]), low, high, scale, score, hazards[0], outline)


@np.errstate(all="ignore")
def _information(data: Likelihood, hazards: np.ndarray) -> float:
    """Fisher's information on ln of the scale, from the hazards at two neighbouring scales."""
    here, nudged = data.row_hazards(hazards)
    return float(np.fmax(data.derivatives(here, (nudged - here) / _DERIVATIVE_STEP)[1], 1e-6))


@np.errstate(all="ignore")
def maximise_over_scale(
    family: Family, data: Likelihood, shapes: np.ndarray, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each shape's greatest log-likelihood, and ln of the scale that gives it, by Fisher scoring."""
    hazards = family.hazards(shapes)
    least = np.maximum(family.least(shapes), data.log_typical - family.reach)
    most = np.maximum(min(data.log_typical + family.reach, 700), least)
    logs = np.clip(starts, least, most)
    scores, steps = np.full(len(shapes), -1e300), np.zeros(len(shapes))
    slopes, radius = np.zeros(len(shapes)), np.full(len(shapes), 2.0)
    active = np.arange(len(shapes))
    for _ in range(40):
        tried = logs[active] + steps[active]
        both = hazards(np.tile(active, 2), np.append(tried, tried + _DERIVATIVE_STEP))
        here, nudged = data.row_hazards(both).reshape(2, len(active), -1)
        score = data.score(here)
        slope, information = data.derivatives(here, (nudged - here) / _DERIVATIVE_STEP)
        # Where the law fits badly, the secant is nearer to the curvature than Fisher's information is.
        secant = (slopes[active] - slope) / steps[active]
        information = np.where(np.isfinite(secant) & (secant > 0), secant, information)
        better = score > scores[active]
        moved, stuck = active[better], active[~better]
        logs[moved], scores[moved], slopes[moved] = tried[better], score[better], slope[better]
        radius[moved] = np.maximum(radius[moved], 2 * np.abs(steps[moved]))
        radius[stuck] = np.abs(steps[stuck]) / 3
        step = np.nan_to_num(slopes[active] / information).clip(-radius[active], radius[active])
        steps[active] = np.clip(logs[active] + step, least[active], most[active]) - logs[active]
        # A shape that lags far behind the best need not be settled as finely.
        enough = _TOLERANCE + 0.01 * (max(scores.max(), data.attainable) - scores[active])
        active = active[steps[active] * slopes[active] > enough]
        if not len(active):
            break
    return scores, logs
