"""The lattice walk from the end of one tick to the end of the next, in any domain.

Every step law is a mixture of geometric laws. So a tick is one step, and then the walk in continuous
time, stopped at an exponential time of a random rate. By the Wiener–Hopf factorisation such a walk
descends to its lowest site, and then climbs from there to its last one. Each of the two is one search
in a table, however many steps the tick holds. Tables exist for rates that are powers of 8, and an
exponential time of a lower rate is a sum of a few times of the next such rate.
"""

import math
from itertools import count

import numpy as np
from numpy import uint64

from fptsweep.model import Model, limits
from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.philox import next_uniforms
from fptsweep.sampling.trajectories.ticks import (
    BLOCK_SIGNATURE,
    DEATH,
    MOVE_THEN_RESET,
    RESET,
    Motion,
    TickBlock,
    each_tick,
    gamma_variates,
    open_tick,
)

_LOG_RATIO = math.log(8)  # between the rates of neighbouring tables
_MOST_TABLES = 340  # the last of them has a rate below 1e-300
_TABLE_BYTES = 2**28  # for all the tables that are kept at a time
_DESCENT, _CLIMB = 0, 1
_IMPOSSIBLE = 100.0  # −ln of a probability that no uniform variate falls below
_ABSORBING, _REFLECTING, _OPEN, _UNKNOWN = range(4)  # what lies at an end of the tabulated sites

# The probabilities of a step up and of a step down from each site, and the kinds of the two ends.
Lattice = tuple[np.ndarray, np.ndarray, int, int]


@helper
def _fill_table(lattice: Lattice, rate: float, table: np.ndarray) -> None:
    """Tabulate −ln of the chances that the descent, and the climb, cross all bonds below a site.

    The entry after the last site holds the increment of each further site, past an open end.
    `stopped` is the chance that the walk is stopped before it has gone one site down.
    """
    up, down, _, right = lattice
    last = len(up) - 1
    if right == _ABSORBING:
        stopped = 1.0
    elif right == _REFLECTING:
        stopped = rate / (rate + down[last])
    else:  # the fixed point of the recurrence below, in a form that does not cancel
        linear = rate + down[last] - up[last]
        root = math.sqrt(linear * linear + 4 * up[last] * rate) + abs(linear)
        stopped = 2 * rate / root if linear > 0 else root / (2 * up[last])
    onwards = up[last] * stopped
    table[_DESCENT, last + 1] = math.log1p((rate + onwards) / down[last])
    table[_CLIMB, last + 1] = math.log1p(rate / onwards) if right >= _OPEN else _IMPOSSIBLE
    table[_DESCENT, last] = table[_DESCENT, last + 1] if right >= _OPEN else -math.log1p(-stopped)
    for site in range(last - 1, -1, -1):
        onwards = up[site] * stopped
        table[_CLIMB, site + 1] = math.log1p(rate / onwards)
        table[_DESCENT, site] = math.log1p((rate + onwards) / down[site])
        stopped = (rate + onwards) / (rate + onwards + down[site])
    for row in range(2):
        table[row, 0] = 0.0
        for site in range(1, last + 1):
            table[row, site] = table[row, site - 1] + min(table[row, site], _IMPOSSIBLE)


@helper
def _first_above(sums: np.ndarray, level: float) -> int:
    """The first site whose sum exceeds the level, or the number of sites if none does."""
    low, high = 0, len(sums) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if sums[middle] > level else (middle + 1, high)
    return low


@helper
def _descend(sums: np.ndarray, site: float, exponential: float) -> float:
    """The lowest site that the walk reaches before it is stopped."""
    last = len(sums) - 2
    if site > last:
        depth = np.floor(exponential / sums[last + 1])
        if depth < site - last:
            return site - depth
        site, exponential = last, max(exponential - (site - last) * sums[last + 1], 0.0)
    return min(float(_first_above(sums, sums[int(site)] - exponential)), site)


@helper
def _climb(sums: np.ndarray, site: float, exponential: float) -> float:
    """The site at which the walk is stopped, given its lowest one."""
    last = len(sums) - 2
    if site < last:
        level = sums[int(site)] + exponential
        if level < sums[last]:
            return _first_above(sums, level) - 1.0
        site, exponential = last, level - sums[last]
    return site + np.floor(exponential / sums[last + 1])


@helper
def _step(lattice: Lattice, site: float, uniform: float) -> float:
    up, right = lattice[0], lattice[3]
    last = len(up) - 1
    if uniform >= up[int(min(site, last))]:
        return max(site - 1, 0.0)
    return site if right == _REFLECTING and site == last else site + 1


@helper
def _is_absorbed(lattice: Lattice, site: float) -> bool:
    up, _, left, right = lattice
    return (left == _ABSORBING and site == 0) or (right == _ABSORBING and site == len(up) - 1)


@helper
def _tick(
    lattice: Lattice,
    tables: np.ndarray,
    levels: np.ndarray,
    site: float,
    stop_chance: float,
    stream: np.ndarray,
) -> float:
    """The site after a geometric number of steps, or the wall that the walk reached on the way.

    `levels` says which rate's table each slot of `tables` holds now.
    """
    stop, direction = next_uniforms(stream)
    site = _step(lattice, site, direction)
    if stop_chance > 0.1:  # single steps are then faster
        while stop >= stop_chance and not _is_absorbed(lattice, site):
            stop, direction = next_uniforms(stream)
            site = _step(lattice, site, direction)
        return site
    rate = stop_chance / (1 - stop_chance)
    # The first tables always stay in their slots, and most walks between walls need no others.
    wanted, level = int(-math.log(rate) / _LOG_RATIO), len(levels) - 2
    while not _is_absorbed(lattice, site):
        level = min(level + 1, wanted)
        slot, table_rate = min(level, len(levels) - 1), math.exp(-level * _LOG_RATIO)
        if levels[slot] != level:
            _fill_table(lattice, table_rate, tables[slot])
            levels[slot] = level
        u, v = next_uniforms(stream)
        site = _descend(tables[slot, _DESCENT], site, -math.log(u))
        if not _is_absorbed(lattice, site):
            site = _climb(tables[slot, _CLIMB], site, -math.log(v))
        if next_uniforms(stream)[0] * table_rate < rate:
            break
    return site


@kernel(
    "void(u8, Tuple((f8[::1], f8[::1], i8, i8)), f8[:, :, ::1], i8[::1], f8, f8[:, ::1],"
    f" {BLOCK_SIGNATURE})"
)
def advance_walkers(
    key: uint64,
    lattice: Lattice,
    tables: np.ndarray,
    levels: np.ndarray,
    start: float,
    stop_chances: np.ndarray,
    particles: np.ndarray,
    first_tick: int,
    events: np.ndarray,
    places: np.ndarray,
    path: np.ndarray,
    lengths: np.ndarray,
    absorbed: np.ndarray,
) -> None:
    stream = np.empty(3, np.uint64)
    for i in range(len(particles)):
        site = places[i]
        for column in range(events.shape[1]):
            event = events[i, column]
            if event != RESET and event != DEATH and site < math.inf:
                open_tick(stream, key, particles[i], first_tick + column)
                site = _tick(lattice, tables, levels, site, stop_chances[i, column], stream)
                absorbed[i] = _is_absorbed(lattice, site)
                if lattice[3] == _UNKNOWN and site >= len(lattice[0]):
                    site = math.inf
            if event == RESET or (event == MOVE_THEN_RESET and not absorbed[i]):
                site = start
            path[i, column], lengths[i] = site, column + 1
            if absorbed[i] or event == DEATH:
                break
        places[i] = site


def _lattice_of(model: Model) -> Lattice:
    left, right = (_ABSORBING if absorbs else _REFLECTING for absorbs in model.exits)
    last = 1 if model.free_half_line else model.sites_in_reach()
    if model.length is None:
        right = _OPEN
    if model.escapes:
        # Walkers that never return do not bear on the first passage, but their positions are wanted.
        log_odds = np.clip(model.up_log_odds(last + limits.MAX_SITES), -200, 40)
        changing = np.flatnonzero(~np.isclose(log_odds, log_odds[-1], rtol=1e-8, atol=0))
        last = max(last, changing.max(initial=0) + 1)
        right = _OPEN if last < 0.9 * len(log_odds) else _UNKNOWN
    log_odds = model.up_log_odds(last)
    return 1 / (1 + np.exp(-log_odds)), 1 / (1 + np.exp(log_odds)), left, right


def _stop_chances(point: Point, particles: np.ndarray, ticks: np.ndarray) -> np.ndarray:
    """For each tick, the probability p with which it ends after each of its steps.

    A cut-off turns a geometric law into another, with p′ = 1 − (1 − p) q, and weights it by p/p′.
    """
    law, keys = point.model.step_law, (point.key(f"trajectory steps {n}") for n in count())
    chances, waiting = np.empty(len(particles)), np.arange(len(particles))

    def draw(shape: float) -> np.ndarray:
        return gamma_variates(
            next(keys), particles=particles[waiting], ticks=ticks[waiting], shape=shape
        )

    while len(waiting):
        plain = law.family.mixing(law.alpha, draw)
        if law.cutoff is None:
            return plain
        chances[waiting] = cut = plain - (1 - plain) * math.expm1(-law.cutoff_rate)
        waiting = waiting[draw(1.0) < np.log(cut / plain)]
    return chances


def walk_motion(point: Point) -> Motion:
    model, key = point.model, uint64(point.key("trajectory moves"))
    lattice = _lattice_of(model)
    entries = len(lattice[0]) + 1
    slots = min(_MOST_TABLES, _TABLE_BYTES // (16 * entries))
    tables, levels = np.empty((slots, 2, entries)), np.full(slots, -1)

    def advance(block: TickBlock) -> None:
        cells = each_tick(block.particles, block.first_tick, block.events.shape[1])
        chances = _stop_chances(point, *cells).reshape(block.events.shape)
        advance_walkers(key, lattice, tables, levels, model.start_site, chances, *block.arguments)

    return Motion(model.start_site, model.dx, advance)
