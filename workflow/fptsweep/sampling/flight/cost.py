"""Estimates of what it costs to draw a flight and to solve its law, for each sampler."""

import math

import numpy as np
from scipy.special import exprel

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.numerics.stable.far_field import has_exponential_tail, leap_rate
from fptsweep.sampling.cost import Cost

_CELLS = 40
_FREE_LAW_SECONDS, _LONGEST_LAW_SECONDS = 0.05, 8.0


def half_line(point: Point) -> Cost:
    if point.model.dt:
        return Cost(180, law_seconds=_FREE_LAW_SECONDS)
    return Cost(400 * max(2 * point.model.alpha, 1))


def arriving(point: Point) -> Cost:
    return Cost(250, law_seconds=0.05)


def interval(point: Point) -> Cost:
    return Cost(150, setup_seconds=0.4, law_seconds=0.4)


def jumping(point: Point) -> Cost:
    return _stepping(point, 16)


def tabled(point: Point) -> Cost:
    return _stepping(point, 6)


def radial(point: Point) -> Cost:
    """In a ball a flight lives as long as its limit does. Outside a sphere many live to the end."""
    model, ticks = point.model, float(point.ticks)
    if model.length is not None:
        reach = (model.length**2 - model.x0**2) ** model.alpha / model.dimension**model.alpha
        life = reach / (model.diffusivity * model.dt)
        ticks = min(1 + life + math.sqrt(life), ticks)
    return Cost(30 + 18 * ticks, law_seconds=0.4)


def _stepping(point: Point, jump: float) -> Cost:
    """The cost of following every tick, if one with no force takes `jump` nanoseconds."""
    model = point.model
    if model.free_half_line:  # S falls as √(scale/ticks)
        scale = max(model.time_scale / model.dt, 1)
        ticks = min(1.3 * math.sqrt(scale * point.ticks), point.ticks)
        return Cost(30 + jump * ticks, law_seconds=_FREE_LAW_SECONDS)
    if model.potential is None:
        return Cost(30 + jump * mean_ticks(point), law_seconds=_law_seconds(model))
    return Cost(30 + (jump + 4) * mean_ticks(point), 0.2, _law_seconds(model), megabytes=150)


def _law_seconds(model: Model) -> float:
    """The time for a law grows with each decade of ticks, and where a force outruns small jumps."""
    log_scale = 2 * model.alpha * math.log10(model.length or max(model.x0, 1))
    decades = log_scale - math.log10(model.diffusivity * model.dt)
    seconds = 0.08 * 2 ** min(max(decades - 3, 0), 10)
    if model.potential is not None:
        seconds *= (2 if model.length else 3) * max(0.6 / model.alpha, 1) ** 2
        seconds *= 1 if has_exponential_tail(model) else 2.5
    return min(seconds, _LONGEST_LAW_SECONDS)


def _leaps(model: Model, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rates of long jumps from cell to cell, and out of each."""
    images = [(edges[1:] + edges[:-1]) / 2]
    if "reflecting" in (model.left, model.right):
        images.append(2 * (edges[-1] if model.exits[0] else 0) - images[0])
    beyond = np.abs(edges - np.array(images)[:, :, None]) ** (-2 * model.alpha)
    beyond *= model.diffusivity * leap_rate(model.alpha)
    rates, ends = np.abs(np.diff(beyond)).sum(axis=0), beyond[:, :, [0, -1]].sum(axis=0)
    rates[:, -1] += ends[:, 1] * (model.length is None)
    return rates, ends @ np.array(model.exits)


def _short_jumps(model: Model, edges: np.ndarray) -> np.ndarray:
    """The rates to the left and to the right, of short jumps that diffuse under the force."""
    mu, widths = 2 * model.alpha, np.diff(edges)
    spread = 1.0 if mu == 2 else leap_rate(model.alpha) * mu / (2 - mu) * (widths / 2) ** (2 - mu)
    climbs = np.zeros((2, len(widths)))
    if model.potential is not None:
        places = np.stack([edges[:-1], edges[1:], edges[:-1] + widths / 2])
        heights = model.landscape.energy(np.minimum(places, model.landscape.grid[-1]))
        with np.errstate(over="ignore"):
            climbs = np.clip(2 * (heights[:2] - heights[2]) / spread, -1e100, 600)
    return model.diffusivity * spread / widths**2 / exprel(climbs)


def mean_ticks(point: Point) -> float:
    """A flight's mean life in ticks, to a factor of about two, from a Markov chain on a few cells."""
    model = point.model
    edges = np.linspace(0, model.length or 3 * max(model.x0, 1), _CELLS + 1)
    if model.length is None:
        edges = np.append(edges, edges[-1] * np.geomspace(1.2, 1e12, _CELLS))
    (rates, lost), (left, right) = _leaps(model, edges), _short_jumps(model, edges)
    rates += np.diag(left[1:], -1) + np.diag(right[:-1], 1)
    np.fill_diagonal(rates, 0)
    lost[0] += 2 * left[0] * model.exits[0]
    lost[-1] += 2 * right[-1] * (model.exits[1] or model.escapes)
    totals = rates.sum(axis=1) + lost + 1 / point.t_max
    times = np.linalg.solve((1 + 1e-14) * np.eye(len(totals)) - rates / totals[:, None], 1 / totals)
    ticks = float(np.interp(model.x0, (edges[1:] + edges[:-1]) / 2, times)) / model.dt
    # Within a cell of a wall, the life grows as the distance, or the jump's size, to the power α.
    distance = np.array([model.x0, edges[-1] - model.x0])[list(model.exits)].min()
    reach = distance**model.alpha + math.sqrt(model.diffusivity * model.dt)
    ticks *= min(reach / (edges[1] / 2) ** model.alpha, 1)
    return min(1 + ticks + math.sqrt(ticks), point.ticks)
