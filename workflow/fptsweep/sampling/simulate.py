"""First-passage times, as a table."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from fptsweep.errors import InputError
from fptsweep.model import WALLS, Model, values
from fptsweep.model.kinds.kind import named
from fptsweep.model.point import DEFAULT_SEED, Point, read_count
from fptsweep.numerics.jit import kernel
from fptsweep.sampling.samples import ALIVE, Sampler, Samples

_LARGEST_PART = 2**16


@kernel("void(f8, f8, f8, f8[::1], i1[::1], f8[::1], i1[::1])")
def finish(
    unit: float,
    horizon: float,
    t_max: float,
    clock: np.ndarray,
    drawn_wall: np.ndarray,
    time: np.ndarray,
    wall: np.ndarray,
) -> None:
    """Ticks become times, and a particle that is alive at the horizon gets t_max."""
    for i in range(len(time)):
        alive = (drawn_wall[i] == ALIVE) | (clock[i] > horizon)
        time[i] = t_max if alive | (clock[i] * unit > t_max) else clock[i] * unit
        wall[i] = ALIVE if alive else drawn_wall[i]


@kernel("void(f8, f8, f8[::1], i1[::1], f8[::1])")
def finish_embedded(
    dt: float, t_max: float, ticks: np.ndarray, wall: np.ndarray, embedded: np.ndarray
) -> None:
    """A crossing early in a tick of 2^60 steps must not round back onto the tick's start."""
    for i in range(len(ticks)):
        inside = max(embedded[i] * dt, (ticks[i] - 1) * dt * (1 + 2.0**-51) + 1e-300)
        embedded[i] = t_max if wall[i] == ALIVE else min(inside, t_max)


def sampler_of(point: Point) -> Sampler:
    if modifier := point.model.modifier:
        return modifier.sampler(sampler_of(modifier.inner_point(point)), point)
    return named("sampling", point.model.kind.sampler)(point)


def draw(point: Point, sampler: Sampler, first: int, count: int, threads: int = 1) -> pd.DataFrame:
    """The samples of the particles from `first` on, from the stream that the point stores."""
    kind, dt, stream = point.model.kind, point.model.dt, np.uint64(point.key())
    particles, whole = np.empty(count, dtype=np.int64), Samples.empty(count, *kind.columns)
    size = min(_LARGEST_PART, -(-count // (1 if threads == 1 else 32 * threads)))
    horizon, ends = np.full(size, point.last_clock), (dt or 1.0, point.last_clock, point.t_max)
    offsets = np.arange(size)

    def fill(begin: int) -> None:
        cut = slice(begin, begin + size)
        # Fresh memory is slow to touch, so each thread numbers its own particles.
        np.add(offsets[: count - begin], first + begin, out=particles[cut])
        drawn = sampler(particles[cut], stream, horizon[: count - begin])
        finish(*ends, drawn.time, drawn.wall, whole.time[cut], whole.wall[cut])
        if "fpt_embedded" in kind.columns:
            embedded = drawn.extras["fpt_embedded"]
            finish_embedded(dt, point.t_max, drawn.time, whole.wall[cut], embedded)
        for name, column in whole.extras.items():
            column[cut] = drawn.extras[name]

    if threads == 1:
        for begin in range(0, count, size):
            fill(begin)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, range(0, count, size)))
    columns = {
        "particle": particles,
        "fpt": whole.time,
        "absorbed": whole.wall != ALIVE,
        **whole.extras,
        "wall": pd.Categorical.from_codes(whole.wall, WALLS, validate=False),
    }
    return pd.DataFrame(columns, copy=False)


def simulate(
    model: Model, n: int, seed: int = DEFAULT_SEED, t_max: float | None = None, threads: int = 1
) -> pd.DataFrame:
    """Draw the first-passage times of n particles. They are those that the workflow stores.

    Parameters
    ----------
    model : Model
        The process, its start and its walls.
    n : int
        The number of particles. The first rows are the same for any larger n.
    seed : int
        The seed of the random numbers.
    t_max : float, optional
        The time at which a particle is given up. There is no limit by default if ``model.dt`` is
        0. With ticks the default is 1000 x0^(2α)/D, and at least 1000 ticks.
    threads : int
        The number of threads, which changes no sample.

    Returns
    -------
    pandas.DataFrame
        The columns `particle`, `fpt`, `absorbed` and `wall`, and any that the sampler adds. A
        particle that was not absorbed has t_max as its `fpt`.

    Examples
    --------
    >>> samples = simulate(Model(alpha=0.5, x0=1), 100_000)
    >>> float(samples.fpt.median().round(1))
    1.0
    """
    count, threads = read_count(n), values.whole("threads", threads, 1, 4096)
    point = Point.of(model, t_max, seed)
    try:
        return draw(point, sampler_of(point), 0, count, threads)
    except MemoryError:
        raise InputError(
            f"{count:,} particles do not fit in memory. Run them through the workflow."
        ) from None
