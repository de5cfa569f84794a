"""The positions of particles at one time, in a model with ticks."""

import math

import numpy as np
from numpy import uint64

from fptsweep.errors import InputError
from fptsweep.model import FLIGHT, Model
from fptsweep.model.point import DEFAULT_SEED, Point, read_count, read_seed, ticks_in
from fptsweep.model.values import scale
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.philox import next_uniforms, open_stream
from fptsweep.numerics.random.step_counts import step_table, total_steps
from fptsweep.numerics.random.variates import displacement, log_walk_probability
from fptsweep.sampling.flight.stepped import landings
from fptsweep.sampling.samples import ALIVE

# Any other key is refused, so that a new one cannot be ignored in silence.
_HANDLED_KEYS = {"alpha", "x0", "process", "dt", "diffusivity", "steps", "step_cutoff"}
_HANDLED_KEYS |= {"length", "left", "right", "beta", "sampler", "target"}


@helper
def _stayed_inside(steps: float, start: float, end: float, width: float) -> float:
    """P(a path between two sites of (0, width) touched neither end), by repeated reflection."""
    if not 0 < end < width or steps > 40 * width * width:  # the chance is then below e^-190
        return 0.0
    direct = log_walk_probability(steps, end - start)
    chance = 1 - math.exp(log_walk_probability(steps, end + start) - direct)
    if math.isfinite(width):
        for k in range(1, int(5 * math.sqrt(steps) / width) + 3):
            for image in (end + 2 * k * width, end - 2 * k * width):
                chance += math.exp(log_walk_probability(steps, image - start) - direct)
                chance -= math.exp(log_walk_probability(steps, image + start) - direct)
    return chance


@kernel("void(u8, f8, f8, b1, f8[::1])")
def walk_sites(key: uint64, start: float, width: float, walls: bool, site: np.ndarray) -> None:
    """Replace each count of steps by the site reached, or NaN if the walk touched 0 or `width`."""
    stream = np.empty(3, np.uint64)
    for i in range(len(site)):
        steps = min(site[i], 1e300)
        open_stream(stream, key, i, 0)
        site[i] = start + displacement(steps, stream)
        if walls and next_uniforms(stream)[0] >= _stayed_inside(steps, start, site[i], width):
            site[i] = math.nan


def _walk_positions(point: Point, count: int, walls: bool) -> np.ndarray:
    """A reflecting wall is a mirror half a site out: unfold the interval, walk, and fold back."""
    model, key = point.model, uint64(point.key("positions"))
    left, right = (not walls or side == "absorbing" for side in (model.left, model.right))
    last = model.last_site
    start = model.start_site if left else last - model.start_site
    width = last if left and right else 2 * last + 1
    sites = total_steps(key, np.arange(count), 2, step_table(model.step_law), point.ticks)
    walk_sites(key, start, width, walls, sites)
    if not (left and right):
        sites = np.minimum(sites, width - sites)
    return (sites if left else last - sites) * model.dx


def _check(model: Model) -> None:
    if not model.dt:
        raise InputError("positions are simulated only with dt above 0. Set a small dt.")
    for name in model.settings():
        if name not in _HANDLED_KEYS:
            raise InputError(
                f"simulate_positions does not handle `{name}`. Leave it out, or use `trajectories`, "
                "which follows potentials, resets and deaths in one dimension."
            )


def simulate_positions(
    model: Model, n: int, t: float, *, seed: int = DEFAULT_SEED, walls: bool = True
) -> np.ndarray:
    """Draw the positions of n particles at one time t.

    Each time is an independent draw: entry i at two times is not one particle, and it can be
    absorbed at the earlier time and alive at the later one. For paths, use `trajectories`.

    Parameters
    ----------
    model : Model
        A compounded walk or a Lévy flight with ``dt`` above 0. It may have walls and any step law,
        but no potential, no sphere and no search strategy.
    n : int
        The number of particles.
    t : float
        The time. It is rounded down to a whole number of ticks.
    seed : int
        The seed of the random numbers.
    walls : bool
        With False, no wall absorbs or reflects.

    Returns
    -------
    numpy.ndarray
        The positions, with NaN for the particles that have been absorbed by then.

    Examples
    --------
    >>> x = simulate_positions(Model(alpha=0.5, x0=1, dt=0.01), 10_000, t=1)
    >>> import numpy as np
    >>> float(np.isnan(x).mean().round(1))
    0.5
    """
    _check(model)
    count, t = read_count(n), scale("t", t, zero=True)
    if ticks_in(t, model.dt) == 0:
        read_seed(seed)
        return np.full(count, model.start_site * model.dx if model.on_lattice else model.x0)
    point = Point.of(model, t, seed)
    if model.process != FLIGHT:
        return _walk_positions(point, count, bool(walls))
    stream, horizon = uint64(point.key("positions")), np.full(count, point.last_clock)
    drawn = landings(point, walls=walls)(np.arange(count), stream, horizon)
    return np.where(drawn.wall == ALIVE, drawn.extras["landing"], np.nan)
