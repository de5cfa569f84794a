"""The fast sampler of the lattice walk, which uses that its path and its clock are independent.

The path gives n*, the number of steps that the simple random walk takes to a wall. The clock then
gives the tick in which step n* falls. Each is read from a table or simulated step by step, whichever
is cheaper for the point.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy import uint64

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.philox import next_uniforms, open_stream
from fptsweep.numerics.random.step_counts import count_ticks, sibuya_table, step_table, total_steps
from fptsweep.numerics.random.variates import SUMMED_SITES, failures, hitting_steps
from fptsweep.sampling.samples import ALIVE, LEFT, RIGHT, Sampler, Samples
from fptsweep.sampling.walk.clock.ticks import fill_chances, tabulated_clock
from fptsweep.sampling.walk.path.exits import exit_tables
from fptsweep.sampling.walk.path.table import path_table, step_quantiles
from fptsweep.sampling.walk.route import Route, route_of

# Each stage may use two of the generator's lanes. The stepped stages keep those of revision 1.
_PATH_LANE, _CLOCK_LANE, _PATH_TABLE_LANE, _CLOCK_TABLE_LANE = 0, 2, 4, 6
# It takes a stream and the particles' ids, and fills in each one's wall, and its n* as the time.
PathSampler = Callable[[uint64, np.ndarray, Samples], None]


@kernel("void(u8, i8[::1], f8, f8[::1])")
def far_steps(key: uint64, particles: np.ndarray, site: float, steps: np.ndarray) -> None:
    """n* on the free half-line, from a site that is far from the wall."""
    stream = np.empty(3, np.uint64)
    for i in range(len(steps)):
        open_stream(stream, key, particles[i], _PATH_LANE)
        steps[i] = hitting_steps(site, stream)


def _free_steps(site: float, key: uint64, particles: np.ndarray, drawn: Samples) -> None:
    """n* on the half-line. Near the wall it is a sum: each site takes 2 Sibuya(½) − 1 steps."""
    if site < SUMMED_SITES:
        sums = total_steps(key, particles, _PATH_LANE, sibuya_table(0.5), int(site))
        drawn.time[:] = 2 * sums - site
    else:
        far_steps(key, particles, site, drawn.time)
    drawn.wall[:] = LEFT


@helper
def _crossings(start: int, odds: np.ndarray, mirror: bool, stream: np.ndarray) -> float:
    """n* from the steps across each bond, with sites counted from the exit.

    A site left D times towards the exit is left U ~ NegBin(D) times the other way. The next site
    then has D = U, and one more if the walk began beyond. Sites past the table have its last odds.
    """
    total, towards, site = 0.0, 1.0, 1
    while towards > 0:
        here = odds[min(site, len(odds) - 1)]
        away = failures(towards, here, stream) if here > 0 else 0.0
        total += towards + away
        if mirror and site == len(odds) - 1:  # a step into a reflecting wall stays on its site
            break
        site += 1
        towards = away + (site <= start)
    return total


@kernel("void(u8, i8[::1], f8, i8, i8, f8[::1], f8[::1], b1, f8[::1], i1[::1])")
def bounded_steps(
    key: uint64,
    particles: np.ndarray,
    left_share: float,
    from_left: int,
    from_right: int,
    left_odds: np.ndarray,
    right_odds: np.ndarray,
    mirror: bool,
    steps: np.ndarray,
    wall: np.ndarray,
) -> None:
    """Choose the exit, and then draw n* for the walk conditioned on it.

    If `right_odds` is empty, the walkers that do not leave on the left escape for ever.
    """
    stream = np.empty(3, np.uint64)
    for i in range(len(steps)):
        open_stream(stream, key, particles[i], _PATH_LANE)
        if next_uniforms(stream)[0] < left_share:
            steps[i], wall[i] = _crossings(from_left, left_odds, mirror, stream), LEFT
        elif len(right_odds):
            steps[i], wall[i] = _crossings(from_right, right_odds, mirror, stream), RIGHT
        else:
            steps[i], wall[i] = 1.0, ALIVE


def _stepped_path(model: Model) -> PathSampler:
    """Draw n* with no table, at a cost that grows with the sites that a walker visits."""
    start = model.start_site
    if model.free_half_line:
        return partial(_free_steps, start)
    share, *odds = exit_tables(model)
    starts = int(start), model.sites_in_reach() - int(start)
    mirror = "reflecting" in (model.left, model.right)
    return lambda key, particles, drawn: bounded_steps(
        key, particles, share, *starts, *odds, mirror, drawn.time, drawn.wall
    )


def _tabulated_path(model: Model) -> PathSampler:
    try:
        table = path_table(model)
    except ArithmeticError:  # the table failed its own checks, and stepping needs none
        return _stepped_path(model)

    def fill(key: uint64, particles: np.ndarray, drawn: Samples) -> None:
        fill_chances(key, particles, _PATH_TABLE_LANE, drawn.time)
        step_quantiles(*table, drawn.time, drawn.wall)

    return fill


def lattice_walk(point: Point, route: Route | None = None) -> Sampler:
    """The sampler. Every route gives the same law, and only tests and benchmarks choose one."""
    model, route = point.model, route or route_of(point)
    path = (_tabulated_path if route.path_table else _stepped_path)(model)
    clock = tabulated_clock(model.alpha) if route.clock_table and model.alpha < 1 else None

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn = Samples.empty(len(particles), "fpt_embedded")
        embedded = drawn.extras["fpt_embedded"]
        path(key, particles, drawn)
        if model.alpha == 1:  # one step a tick
            embedded[:] = drawn.time
        elif clock:
            clock(key, particles, _CLOCK_TABLE_LANE, drawn.time, embedded)
        else:
            table = step_table(model.step_law)
            count_ticks(key, particles, _CLOCK_LANE, table, horizon, drawn.time, embedded)
        return drawn

    return sample
