"""The theory's public functions: arrays in, arrays out."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.model import FLIGHT, Model
from fptsweep.model.kinds.kind import named
from fptsweep.theory.arguments import as_array
from fptsweep.theory.law import Law
from fptsweep.theory.walk.position import walk_positions
from fptsweep.theory.walk.spectral import WalkLaw


@lru_cache(maxsize=64)
def law_of(model: Model) -> Law:
    return named("theory", model.kind.law)(model)


def _clock(model: Model, t: ArrayLike, *, rounding_up: bool = False) -> np.ndarray:
    """Times as a Law takes them: the ticks completed by t, or the tick that holds t."""
    times = as_array("t", t)
    if (times < 0).any():
        raise InputError(f"t must be 0 or more, not {times.min():g}.")
    if not model.dt:
        return times
    with np.errstate(over="ignore"):
        ticks = times / model.dt
        if rounding_up:
            return np.maximum(np.ceil(ticks * (1 - 1e-15) - 1e-9), times > 0)
        return np.floor(ticks * (1 + 1e-15) + 1e-9)


def survival(model: Model, t: ArrayLike) -> np.ndarray:
    """P(T > t). With dt > 0 it is the lattice's own step function."""
    law, clock = law_of(model), _clock(model, t)
    values = np.where(clock == 0, 1.0, law.escaped_share() if np.isinf(clock).any() else 0.0)
    inside = (clock > 0) & np.isfinite(clock)
    distinct, back = np.unique(clock[inside], return_inverse=True)
    values[inside] = np.minimum.accumulate(law.survival(distinct))[back]
    return values[()]


def density(model: Model, t: ArrayLike) -> np.ndarray:
    """−S′(t). With dt > 0 it is the mass of the tick that holds t, over dt."""
    law, clock = law_of(model), _clock(model, t, rounding_up=True)
    if not model.dt:  # t = 0 means the limit from above
        clock = np.maximum(clock, 1e-200 * model.time_scale)
    values = np.zeros(np.shape(clock))
    inside = (clock > 0) & np.isfinite(clock)
    distinct, back = np.unique(clock[inside], return_inverse=True)
    values[inside] = law.density(distinct)[back]
    return values[()]


def mean_fpt(model: Model) -> float:
    """E T, which is infinite where it diverges or where some walkers escape."""
    if model.process == FLIGHT and model.free_half_line:
        return math.inf
    mean = law_of(model).mean()
    if math.isnan(mean):
        raise NoExactLawError(
            "the mean is finite, but cannot be computed to 1e-5: long flights carry too much of it."
        )
    return mean


def position_density(model: Model, x: ArrayLike, t: ArrayLike) -> np.ndarray:
    """ρ(x, t) of the walkers still alive. x and t are broadcast against each other."""
    law = law_of(model)
    if not isinstance(law, WalkLaw):
        raise NoExactLawError("the position density is computed for the compounded walk only.")
    places, clock = np.broadcast_arrays(as_array("x", x), _clock(model, t))
    if not (np.isfinite(clock).all() and (model.dt or (clock > 0).all())):
        raise InputError("t must be finite and greater than 0: at 0 the density is a point mass.")
    if not places.size:
        return np.zeros(places.shape)
    distinct_x, rows = np.unique(places.ravel(), return_inverse=True)
    distinct_t, columns = np.unique(clock.ravel(), return_inverse=True)
    table = walk_positions(law, distinct_x, np.maximum(distinct_t, 1) if model.dt else distinct_t)
    if model.dt and distinct_t[0] == 0:
        table[:, 0] = (np.round(distinct_x / model.dx) == model.start_site) / model.dx
    return table[rows, columns].reshape(places.shape)[()]
