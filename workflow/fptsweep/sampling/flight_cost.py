"""What flights cost."""

import math

import numpy as np
from scipy.special import exprel

from fptsweep.jumps.far import leap_rate
from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost

_CELLS = 40
_FREE_LAW_SECONDS = 0.08


def half_line(point: Point) -> Cost:
    if point.model.dt:
        return Cost(180, law_seconds=_FREE_LAW_SECONDS)
    return Cost(400 * max(2 * point.model.alpha, 1))


def arriving(point: Point) -> Cost:
    return Cost(250, law_seconds=0.05)


def interval(point: Point) -> Cost:
    return Cost(150, setup_seconds=0.4, law_seconds=0.4)


def jumping(point: Point) -> Cost:
    model = point.model
    if model.free_half_line:  # S falls as √(scale/ticks)
        scale = max(model.time_scale / model.dt, 1)
        ticks = min(1.3 * math.sqrt(scale * point.ticks), point.ticks)
        return Cost(30 + 12 * ticks, law_seconds=_FREE_LAW_SECONDS)
    if model.potential is None:
        return Cost(30 + 12 * mean_ticks(point), law_seconds=0.25)
    law_seconds = 1.0 if model.length else 4.0
    return Cost(30 + 18 * mean_ticks(point), 0.1, law_seconds, megabytes=150)


def mean_ticks(point: Point) -> float:
    """Roughly, from a chain of cells: long jumps go from any to any, and short ones diffuse."""
    model = point.model
    mu, leaps = 2 * model.alpha, model.diffusivity * leap_rate(model.alpha)
    edges = np.linspace(0, model.length or 3 * max(model.x0, 1), _CELLS + 1)
    if model.length is None:
        edges = np.append(edges, edges[-1] * np.geomspace(1.2, 1e5, _CELLS))
    x, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    rates, lost = np.zeros((len(x), len(x))), np.full(len(x), 1 / point.t_max)
    images = (
        [x]
        if "reflecting" not in (model.left, model.right)
        else [x, 2 * edges[-model.exits[0]] - x]
    )
    for z in images:
        beyond = leaps * np.abs(edges - z[:, None]) ** -mu
        rates += np.abs(np.diff(beyond))
        lost += beyond[:, 0] * model.exits[0] + beyond[:, -1] * model.exits[1]
    short = model.diffusivity if mu == 2 else leaps * mu / (2 - mu) * (widths / 2) ** (2 - mu)
    heights, middles = np.zeros(len(edges)), np.zeros(len(x))
    if model.potential is not None:
        reach = model.landscape.grid[-1]
        heights, middles = (model.landscape.energy(np.minimum(at, reach)) for at in (edges, x))
    for side, walls in ((-1, heights[:-1]), (1, heights[1:])):
        with np.errstate(over="ignore"):
            climb = np.clip(2 * (walls - middles) * model.diffusivity / short, -1e100, 600)
        moves = short / widths**2 / exprel(climb)
        end = 0 if side < 0 else -1
        rates += np.diag(np.delete(moves, end), side)
        lost[end] += 2 * moves[end] * model.exits[side > 0]
    np.fill_diagonal(rates, 0)
    totals = rates.sum(axis=1) + lost
    times = np.linalg.solve((1 + 1e-14) * np.eye(len(x)) - rates / totals[:, None], 1 / totals)
    # A start beside a wall lives as its distance to the power α, and a jump is the least distance.
    distance = min(
        d for d, open_ in zip((model.x0, edges[-1] - model.x0), model.exits, strict=True) if open_
    )
    nearness = min(
        (distance**model.alpha + math.sqrt(model.diffusivity * model.dt))
        / (widths[0] / 2) ** model.alpha,
        1,
    )
    ticks = float(np.interp(model.x0, x, times)) * nearness / model.dt
    return min(1 + ticks + math.sqrt(ticks), point.ticks)
