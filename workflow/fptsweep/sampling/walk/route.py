"""Whether a lattice walk's path and clock are stepped or read from tables.

The choice decides a particle's value, so it depends on the point alone, and a change to any number
that bears on it needs a new revision of the sampler. Times are measured as in sampling/cost.py.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.sampling.walk.path.exits import exit_tables

LARGEST_TABULATED_ALPHA = 0.9999  # nearer 1, the law is too narrow for its rounding
_PARTICLES = 1e6  # a table is built if it would save time over so many particles


class Route(NamedTuple):
    path_table: bool
    clock_table: bool


STEPPED = Route(path_table=False, clock_table=False)


class StageCost(NamedTuple):
    """What it costs to draw the path, or the clock, in each of the two ways."""

    stepped: float  # nanoseconds for a particle, with no table
    tabulated: float  # the same with a table
    building: float  # seconds to build the table

    @property
    def wants_table(self) -> bool:
        return self.tabulated + self.building * 1e9 / _PARTICLES < self.stepped


class Work(NamedTuple):
    """Rough means over the walkers, which set the cost of stepping."""

    ticks: float  # that a walker lives
    sites: float  # that it visits. On the free half-line they are not counted.


def route_of(point: Point) -> Route:
    return Route(*(stage.wants_table for stage in stage_costs(point)))


@lru_cache(maxsize=64)
def stage_costs(point: Point) -> tuple[StageCost, StageCost]:
    """The costs of the path and of the clock."""
    model, alpha = point.model, point.model.alpha
    ticks, visited = work_of(point)
    if model.free_half_line:
        path = StageCost(min(35 + 4 * model.start_site, 150), 15, 0.02)
    else:
        path = StageCost(50 + 140 * visited, 15, 0.02 + 5e-7 * unfolded_sites(model))
    if alpha == 1:
        return path, StageCost(0, math.inf, 0)
    tabulated = 80 if alpha < 0.97 else 180  # near 1, some walkers follow the clock by runs
    stepped = 60 + (1 + 12 * (1 - alpha) ** 3) * 2 * ticks
    if not model.step_law.is_plain_sibuya:  # the clock's table holds Sibuya's law alone
        return path, StageCost(stepped, math.inf, 0)
    return path, StageCost(
        stepped, tabulated if alpha <= LARGEST_TABULATED_ALPHA else math.inf, 0.07
    )


def unfolded_sites(model: Model) -> int:
    """The sites that the path's table is built over. A reflecting end adds their mirror image."""
    if model.free_half_line:
        return 0
    return model.sites_in_reach() * (2 if "reflecting" in (model.left, model.right) else 1)


def work_of(point: Point) -> Work:
    return _forced_work(point) if point.model.potential else _free_work(point)


def _free_work(point: Point) -> Work:
    """The survival is taken as 1 up to an onset, and then as a power of the ticks.

    The power is −1/2α, and −1/2 after the crossover of a cut-off. A second wall ends it.
    """
    model = point.model
    start, width, sites = model.start_site, math.inf, 0.0
    if model.length is not None:
        width = model.last_site * (1 if all(model.exits) else 2)
        start = min(start, width - start) if model.exits[0] else model.last_site - start
        sites = start * (1 + math.log(model.last_site / start))
    law = model.step_law
    limit = min(point.ticks, 1 + law.ticks_for(0.4 * width**2))
    onset, power = min(1 + 0.6 * law.ticks_for(start**2 / 2), limit), 1 - 0.5 / model.alpha
    crossover = min(max(law.crossover_ticks, onset), limit) if law.cutoff else limit
    span = math.log(crossover / onset)
    early = 1 + (math.expm1(power * span) / power if power else span)
    late = 2 * math.exp(power * span) * (math.sqrt(limit / crossover) - 1)
    return Work(onset * (early + late), sites)


def _forced_work(point: Point) -> Work:
    """The ticks come from the mean number of steps to each exit, given that exit."""
    model = point.model
    share, *tables = exit_tables(model)
    starts = int(model.start_site), model.sites_in_reach() - int(model.start_site)
    ticks = sites = 0.0
    for weight, odds, start in zip((share, 1 - share), tables, starts, strict=True):
        if not len(odds):
            continue
        # For sites 1, 2, ...: the mean count of steps towards the exit, and the chance of a visit.
        gain = np.append(0.0, np.cumsum(np.log(odds[1:] + 1e-300)))
        entries = np.where(np.arange(len(gain)) < start, -gain, -np.inf)
        log_counts = gain + np.logaddexp.accumulate(entries)
        resistance = np.logaddexp.accumulate(-gain)
        reached = np.exp(np.minimum(resistance[start - 1] - resistance, 0))
        steps, visited = 2 * np.exp(np.minimum(log_counts, 600)).sum(), reached.sum()
        if model.length is None and odds[-1] < 1:  # the sites beyond the table
            steps += 2 * math.exp(min(log_counts[-1], 600)) / (1 - odds[-1])
            visited += reached[-1] * len(odds) * math.log1p(1 / ((1 - odds[-1]) * len(odds)))
        ticks += weight * min(model.step_law.ticks_for(steps), point.ticks)
        sites += weight * visited
    return Work(ticks, sites)
