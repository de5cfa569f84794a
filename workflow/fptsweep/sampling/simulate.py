"""First-passage times, as a table."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from fptsweep.errors import InputError
from fptsweep.model import WALLS, Model, values
from fptsweep.model.kinds.kind import named
from fptsweep.model.point import DEFAULT_SEED, Point, read_count
from fptsweep.numerics.jit import kernel
from fptsweep.sampling.block import ALIVE, Block, Sampler

_LARGEST_PART = 2**16


@kernel("void(i8, f8, f8, f8[::1], i1[::1], i8[::1], b1[::1])")
def finish(
    first: int,
    unit: float,
    t_max: float,
    time: np.ndarray,
    wall: np.ndarray,
    particle: np.ndarray,
    absorbed: np.ndarray,
) -> None:
    """Ticks become times, and a particle alive at the end gets t_max. The continuum has unit 0."""
    for i in range(len(time)):
        alive = (wall[i] == ALIVE) | ((unit == 0) & (time[i] > t_max))
        ended = time[i] * unit if unit else time[i]
        time[i] = t_max if alive | (ended > t_max) else ended
        wall[i] = ALIVE if alive else wall[i]
        particle[i], absorbed[i] = first + i, not alive


@kernel("void(f8, f8, f8[::1], i1[::1], f8[::1])")
def finish_embedded(
    dt: float, t_max: float, ticks: np.ndarray, wall: np.ndarray, embedded: np.ndarray
) -> None:
    """A crossing early in a tick of 2^60 steps must not round back onto the tick's start."""
    for i in range(len(ticks)):
        inside = max(embedded[i] * dt, (ticks[i] - 1) * dt * (1 + 2.0**-51) + 1e-300)
        embedded[i] = t_max if wall[i] == ALIVE else min(inside, t_max)


def sampler_of(point: Point) -> Sampler:
    return named("sampling", point.model.kind.sampler)(point)


def draw(point: Point, sampler: Sampler, first: int, count: int, threads: int = 1) -> pd.DataFrame:
    """The samples of the particles from `first` on."""
    names, dt = point.model.kind.sample_columns, point.model.dt
    whole = Block.empty(first, count)
    particle, absorbed = np.empty(count, dtype=np.int64), np.empty(count, dtype=bool)
    size = min(_LARGEST_PART, -(-count // (1 if threads == 1 else 32 * threads)))

    def fill(begin: int) -> None:
        block, cut = whole.part(begin, begin + size), slice(begin, begin + size)
        sampler(block)
        if "fpt_embedded" in names:
            finish_embedded(dt, point.t_max, block.time, block.wall, block.embedded)
        finish(block.first, dt, point.t_max, block.time, block.wall, particle[cut], absorbed[cut])

    if threads == 1:
        for begin in range(0, count, size):
            fill(begin)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, range(0, count, size)))
    columns = {
        "particle": particle,
        "fpt": whole.time,
        "absorbed": absorbed,
        **dict.fromkeys(point.model.kind.columns, whole.embedded),
        "wall": pd.Categorical.from_codes(whole.wall, WALLS, validate=False),
    }
    return pd.DataFrame({name: columns[name] for name in names}, copy=False)


def simulate(
    model: Model, n: int, seed: int = DEFAULT_SEED, t_max: float | None = None, threads: int = 1
) -> pd.DataFrame:
    """The first n particles of a point: the same as the workflow stores, whatever `threads` is.

    t_max defaults to none for dt = 0, else to 1000 x0^(2α)/D and at least 1000 ticks.
    """
    count, threads = read_count(n), values.whole("threads", threads, 1, 4096)
    point = Point.of(model, t_max, seed)
    try:
        return draw(point, sampler_of(point), 0, count, threads)
    except MemoryError:
        raise InputError(
            f"{count:,} particles do not fit in memory. Run them through the workflow."
        ) from None
