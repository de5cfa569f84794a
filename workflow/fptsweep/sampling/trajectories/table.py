"""Trajectories as a table, with a row for each tick of each particle."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from fptsweep.errors import InputError
from fptsweep.model import FLIGHT, Model, limits, values
from fptsweep.model.point import DEFAULT_SEED, Point, read_count, ticks_in
from fptsweep.sampling.trajectories.flight import flight_motion
from fptsweep.sampling.trajectories.ticks import (
    DEATH,
    MOVE,
    MOVE_THEN_RESET,
    RESET,
    Motion,
    TickBlock,
    each_tick,
    gamma_variates,
)
from fptsweep.sampling.trajectories.walk import walk_motion

MAX_TRAJECTORY_ROWS = 20_000_000
_EVENTS = {"reset_rate": RESET, "reset_period": MOVE_THEN_RESET, "death_rate": DEATH}
_BLOCK_CELLS = 2**18  # particles times ticks, unless there are more particles than this


def trajectories(model: Model, n: int, t: float, seed: int = DEFAULT_SEED) -> pd.DataFrame:
    """Follow n particles tick by tick, up to the time t or to their absorption.

    A walker feels the walls and the force at every step inside a tick, though only its position at
    the tick's end is kept. The cost of a tick does not grow with its steps. A particle's path depends
    on the model, the seed and its number alone, so a larger n or t only adds rows. The particles are
    not those of `simulate`, but their absorption times have the same law.

    Parameters
    ----------
    model : Model
        A compounded walk or a Lévy flight with ``dt`` above 0, in one dimension and with one searcher.
    n : int
        The number of particles.
    t : float
        The last time. It is rounded down to a whole number of ticks.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    pandas.DataFrame
        The columns ``particle``, ``t``, ``x`` and ``absorbed``, ordered by particle and then by time,
        from t = 0. ``absorbed`` is true in the last row of a particle that a wall took. There a
        walker's ``x`` is the wall's site, and a flight's is where it landed, or the wall if a force
        carried it there. A model with resets adds the column ``reset``, which is true where the
        particle has just been put back at its start. A model with ``death_rate`` adds ``dead``, which
        is true in the last row of a particle that died during that tick. ``x`` is infinite once a
        force that is still changing has carried a walker a million sites beyond any return.

    Raises
    ------
    InputError
        If the table would have more than 20,000,000 rows.

    Examples
    --------
    >>> from fptsweep import Model, trajectories
    >>> paths = trajectories(Model(alpha=0.6, x0=2, dt=0.125), n=3, t=1)
    >>> list(paths.columns)
    ['particle', 't', 'x', 'absorbed']
    >>> paths[paths.t == 0].x.round(6).tolist()
    [2.0, 2.0, 2.0]
    """
    _check(model)
    count, t = read_count(n, "n"), values.scale("t", t, zero=True)
    last_tick = ticks_in(min(t, limits.MAX_TICKS * model.dt), model.dt)
    _check_rows(count * min(last_tick + 1, 2), count, t)
    # The random numbers belong to a point of one tick, so that they do not depend on t.
    point = Point.of(replace(model, sampler="auto"), model.dt, seed)
    motion = (flight_motion if model.process == FLIGHT else walk_motion)(point)
    blocks, totals = [], np.ones(count, dtype=np.int64)
    particles, places, tick, rows = np.arange(count), np.full(count, motion.start), 1, count
    while len(particles) and tick <= last_tick:
        # Blocks start short, since most particles may be absorbed early.
        width = min(last_tick + 1 - tick, 4 + tick, max(_BLOCK_CELLS // len(particles), 1))
        block = _empty_block(point, particles, tick, width, places)
        motion.advance(block)
        blocks.append(block)
        totals[particles] += block.lengths
        _check_rows(rows := rows + int(block.lengths.sum()), count, t)
        alive = ~block.absorbed & (block.events != DEATH).all(axis=1)
        particles, places, tick = particles[alive], block.places[alive], tick + width
    return _table(model, motion, blocks, totals)


def _check(model: Model) -> None:
    if not isinstance(model, Model):
        raise InputError(f"trajectories needs a Model first, not a {type(model).__name__}.")
    if model.dimension > 1:
        raise InputError(
            f"trajectories are drawn in one dimension only, not with `dimension: {model.dimension}`. "
            "Leave `dimension` out."
        )
    if model.radius:
        raise InputError("trajectories are not drawn with `radius`. Measure x from the wall.")
    if not model.dt:
        raise InputError(
            "a trajectory has a row for each tick, and `dt: 0` has no ticks. Set a small dt, such as 0.01."
        )
    for name in model.modified_by:
        if name not in _EVENTS:
            team = ", and take that many particles as one team" * (name == "searchers")
            raise InputError(f"trajectories are not drawn with `{name}`. Leave it out{team}.")


def _check_rows(rows: int, count: int, t: float) -> None:
    if rows > MAX_TRAJECTORY_ROWS:
        raise InputError(
            f"the trajectories of n = {count:,} particles up to t = {t:g} pass the limit of "
            f"{MAX_TRAJECTORY_ROWS:,} rows. Lower n or t, or raise dt."
        )


def _empty_block(
    point: Point, particles: np.ndarray, tick: int, width: int, places: np.ndarray
) -> TickBlock:
    """A block in which only the resets and deaths have been drawn."""
    model, count = point.model, len(particles)
    events = np.full((count, width), MOVE, dtype=np.int8)
    for name in model.modified_by:  # a death comes last, so it overrules a reset
        value, event = getattr(model, name), _EVENTS[name]
        if event == MOVE_THEN_RESET:
            events[:, np.arange(tick, tick + width) % np.rint(value / model.dt) == 0] = event
        else:
            key = point.key(f"trajectory {name}")
            waits = gamma_variates(key, *each_tick(particles, tick, width), shape=1.0)
            events[waits.reshape(count, width) < value * model.dt] = event
    path, lengths = np.full((count, width), math.nan), np.zeros(count, dtype=np.int64)
    return TickBlock(particles, tick, events, places, path, lengths, np.zeros(count, dtype=bool))


def _table(
    model: Model, motion: Motion, blocks: list[TickBlock], totals: np.ndarray
) -> pd.DataFrame:
    """Sort the blocks' rows by particle. `totals` are the numbers of rows of the particles."""
    firsts, size = np.cumsum(totals) - totals, int(totals.sum())
    x, events = np.full(size, motion.start), np.full(size, MOVE, dtype=np.int8)
    absorbed = np.zeros(size, dtype=bool)
    while blocks:
        block = blocks.pop()
        columns = np.arange(block.path.shape[1])
        filled, begins = (
            columns < block.lengths[:, None],
            firsts[block.particles] + block.first_tick,
        )
        rows = (begins[:, None] + columns)[filled]
        x[rows], events[rows] = block.path[filled], block.events[filled]
        absorbed[begins + block.lengths - 1] = block.absorbed
    table = {
        "particle": np.repeat(np.arange(len(totals)), totals),
        "t": (np.arange(size) - np.repeat(firsts, totals)) * model.dt,
        "x": x * motion.spacing,
        "absorbed": absorbed,
    }
    possible = {_EVENTS[name] for name in model.modified_by}
    if possible - {DEATH}:
        table["reset"] = np.isin(events, (RESET, MOVE_THEN_RESET)) & ~absorbed
    if DEATH in possible:
        table["dead"] = events == DEATH
    return pd.DataFrame(table, copy=False)
