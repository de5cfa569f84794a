"""What walkers cost."""

import math

import numpy as np

from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.exits import exit_tables


def continuum(point: Point) -> Cost:
    if point.model.potential:
        return Cost(150, setup_seconds=0.5, law_seconds=0.5)
    return Cost(25 if point.model.free_half_line else 150)


def stepwise(point: Point) -> Cost:
    return Cost(50 * _free_work(point)[0])


def lattice(point: Point) -> Cost:
    alpha = point.model.alpha
    ticks, sites = _forced_work(point) if point.model.potential else _free_work(point)
    clock = 0 if alpha == 1 else (1 + 12 * (1 - alpha) ** 3) * 2 * ticks
    return Cost(150 + 140 * sites + clock, law_seconds=0.5 if point.model.potential else 0.02)


def _free_work(point: Point) -> tuple[float, float]:
    """Mean ticks, from S ≈ min(1, (m/m0)^(−1/2α)), and mean sites between the exit and the turn."""
    model = point.model
    start, width, sites = model.start_site, math.inf, 0.0
    if model.length is not None:
        width = model.last_site * (1 if all(model.exits) else 2)
        start = min(start, width - start) if model.exits[0] else model.last_site - start
        sites = start * (1 + math.log(model.last_site / start))
    limit = min(point.ticks, 1 + (0.4 * width**2) ** model.alpha)
    onset, power = min(1 + 0.6 * (start**2 / 2) ** model.alpha, limit), 1 - 0.5 / model.alpha
    span = math.log(limit / onset)
    return onset * (1 + (math.expm1(power * span) / power if power else span)), sites


def _forced_work(point: Point) -> tuple[float, float]:
    model = point.model
    share, *tables = exit_tables(model)
    starts = int(model.start_site), model.sites_in_reach() - int(model.start_site)
    ticks = sites = 0.0
    for weight, odds, start in zip((share, 1 - share), tables, starts, strict=True):
        if not len(odds):
            continue
        # Sites 1, 2, ...: the mean count of steps towards the exit, and the chance of any.
        gain = np.append(0.0, np.cumsum(np.log(odds[1:] + 1e-300)))
        entries = np.where(np.arange(len(gain)) < start, -gain, -np.inf)
        log_counts = gain + np.logaddexp.accumulate(entries)
        resistance = np.logaddexp.accumulate(-gain)
        reached = np.exp(np.minimum(resistance[start - 1] - resistance, 0))
        steps, visited = 2 * np.exp(np.minimum(log_counts, 600)).sum(), reached.sum()
        if model.length is None and odds[-1] < 1:  # the sites beyond the table
            steps += 2 * math.exp(min(log_counts[-1], 600)) / (1 - odds[-1])
            visited += reached[-1] * len(odds) * math.log1p(1 / ((1 - odds[-1]) * len(odds)))
        ticks += weight * min(steps**model.alpha, point.ticks)
        sites += weight * visited
    return ticks, sites
