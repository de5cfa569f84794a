"""Whether a lattice walk's path and clock are stepped or read from tables.

The choice decides a particle's value, so it looks at the point alone, and a change to any number
here needs a new revision of the sampler. Times are as in cost.py.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.sampling.walk.path.exits import exit_tables

LARGEST_TABULATED_ALPHA = 0.9999  # nearer 1, the law is too narrow for its rounding
_PARTICLES = 1e6  # a table is built if so many would repay it


class Route(NamedTuple):
    path_table: bool
    clock_table: bool


STEPPED = Route(path_table=False, clock_table=False)


class Half(NamedTuple):
    """What the path or the clock costs."""

    stepped: float  # nanoseconds a particle
    tabulated: float
    building: float  # seconds

    @property
    def wants_table(self) -> bool:
        return self.tabulated + self.building * 1e9 / _PARTICLES < self.stepped


def route_of(point: Point) -> Route:
    return Route(*(half.wants_table for half in halves_of(point)))


@lru_cache(maxsize=64)
def halves_of(point: Point) -> tuple[Half, Half]:
    model, alpha = point.model, point.model.alpha
    ticks, visited = _forced_work(point) if model.potential else free_work(point)
    if model.free_half_line:
        path = Half(min(35 + 4 * model.start_site, 150), 15, 0.02)
    else:
        path = Half(50 + 140 * visited, 15, 0.02 + 5e-7 * unfolded_sites(model))
    if alpha == 1:
        return path, Half(0, math.inf, 0)
    tabulated = 80 if alpha < 0.97 else 180  # near 1, some walkers follow the clock by runs
    stepped = 60 + (1 + 12 * (1 - alpha) ** 3) * 2 * ticks
    return path, Half(stepped, tabulated if alpha <= LARGEST_TABULATED_ALPHA else math.inf, 0.07)


def unfolded_sites(model: Model) -> int:
    """A reflecting end doubles the lattice."""
    if model.free_half_line:
        return 0
    return model.sites_in_reach() * (2 if "reflecting" in (model.left, model.right) else 1)


def free_work(point: Point) -> tuple[float, float]:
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
