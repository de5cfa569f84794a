"""The theory's public functions: arrays in, arrays out."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.model import WALLS, Model, values
from fptsweep.model.kinds.kind import named
from fptsweep.numerics.quadrature.piecewise import Curves
from fptsweep.theory.arguments import as_array
from fptsweep.theory.law import Law
from fptsweep.theory.tails import tail_of
from fptsweep.theory.walk.position import walk_positions
from fptsweep.theory.walk.spectral import WalkLaw


@lru_cache(maxsize=64)
def law_of(model: Model) -> Law:
    if model.modifier:
        return model.modifier.law(law_of(model.inner), model)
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


def _at(curve: Curves, clock: np.ndarray, first: float, last: float) -> np.ndarray:
    """A curve at each distinct time, with these values at 0 and at infinity."""
    found = np.where(clock == 0, first, last)
    inside = (clock > 0) & np.isfinite(clock)
    distinct, back = np.unique(clock[inside], return_inverse=True)
    if len(distinct):
        found[inside] = curve(distinct)[back]
    return found[()]


def _wall_index(model: Model, wall: object) -> int:
    index = WALLS.index(values.choice("wall", wall, WALLS))
    if not model.exits[index]:
        raise InputError(
            f"the {WALLS[index]} wall of this model absorbs nothing. Leave out `wall`."
        )
    if not law_of(model).splitting_probabilities[index] > 0:
        raise NoExactLawError(
            f"the chance of reaching the {WALLS[index]} wall is lost in rounding."
        )
    return index


def survival(model: Model, t: ArrayLike) -> np.ndarray:
    """The probability that the particle has not been absorbed by time t, S(t) = P(T > t).

    Parameters
    ----------
    model : Model
        The process, its start and its walls.
    t : array_like
        Times. With ``model.dt`` above 0, S is constant between multiples of it.

    Returns
    -------
    numpy.ndarray
        S at each time. It tends to the share of particles that never arrive.

    Examples
    --------
    >>> float(survival(Model(alpha=0.5, x0=1), 1).round(6))
    0.5
    """
    law, clock = law_of(model), _clock(model, t)
    last = law.escaped_share() if np.isinf(clock).any() else 0.0
    return _at(lambda t: np.minimum.accumulate(law.survival(t)), clock, 1.0, last)


def cdf(model: Model, t: ArrayLike) -> np.ndarray:
    """The probability of absorption by time t, P(T ≤ t), with its digits kept where it is tiny.

    Parameters
    ----------
    model : Model
        The process, its start and its walls.
    t : array_like
        Times.

    Returns
    -------
    numpy.ndarray
        The probability at each time. It tends to the share of particles that ever arrive.

    Examples
    --------
    >>> print(f"{cdf(Model(alpha=0.6, x0=1), 1e-17):.3e}")
    5.559e-18
    """
    law, clock = law_of(model), _clock(model, t)
    if np.isinf(clock).any():
        law.escaped_share()  # which refuses a share that is not known
    return _at(lambda t: np.maximum.accumulate(law.cdf(t)), clock, 0.0, law.arrival_probability)


def quantile(model: Model, p: ArrayLike) -> np.ndarray:
    """The first time by which the particle is absorbed with the probability p: `cdf` inverted.

    Parameters
    ----------
    model : Model
        The process, its start and its walls.
    p : array_like
        Probabilities, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        A time for each probability. It is infinite where so many never arrive, or only after 1e300.

    Examples
    --------
    >>> quantile(Model(alpha=0.5, x0=1), [1e-20, 0.5])
    array([1.57079633e-20, 1.00000000e+00])
    """
    law, chances = law_of(model), as_array("p", p)
    if len(wrong := chances[(chances < 0) | (chances > 1)]):
        raise InputError(f"p must be a probability from 0 to 1, not {wrong[0]:g}.")
    return _at(law.quantile, np.where(chances == 1, np.inf, chances), 0.0, np.inf) * law.unit


def density(model: Model, t: ArrayLike, wall: str | None = None) -> np.ndarray:
    """The probability density of the first-passage time, ψ(t) = −S′(t).

    Parameters
    ----------
    model : Model
        The process, its start and its walls.
    t : array_like
        Times. With ``model.dt`` above 0, ψ is the probability of the tick that holds t, over dt.
    wall : {"left", "right"}, optional
        The density given arrival at this wall, which integrates to 1.

    Returns
    -------
    numpy.ndarray
        The density at each time.

    Examples
    --------
    >>> float(density(Model(alpha=0.5, x0=1), 1).round(6))
    0.31831
    """
    law, clock = law_of(model), _clock(model, t, rounding_up=True)
    if not model.dt:  # t = 0 means the limit from above
        clock = np.maximum(clock, 1e-200 * model.time_scale)
    if wall is None:
        return _at(law.density, clock, 0.0, 0.0)
    index = _wall_index(model, wall)
    joint = _at(lambda t: law.density_by_wall(t)[index], clock, 0.0, 0.0)
    return joint / law.splitting_probabilities[index]


def mean_fpt(model: Model, wall: str | None = None) -> float:
    """The mean first-passage time.

    Parameters
    ----------
    model : Model
        The process, its start and its walls.
    wall : {"left", "right"}, optional
        The mean given arrival at this wall.

    Returns
    -------
    float
        The mean. It is infinite where it diverges, and without `wall` where some never arrive.

    Examples
    --------
    >>> round(mean_fpt(Model(alpha=1, x0=1, length=3)), 6)
    1.0
    >>> round(mean_fpt(Model(alpha=1, x0=1, length=3), wall="left"), 6)
    0.833333
    """
    index = None if wall is None else _wall_index(model, wall)
    if tail_of(model).moments <= 1:
        return math.inf
    mean = law_of(model).mean() if index is None else law_of(model).mean_by_wall()[index]
    if math.isnan(mean):
        raise NoExactLawError(
            "the mean is finite, but cannot be computed to 1e-5: long flights carry too much of it."
        )
    return float(mean)


def position_density(model: Model, x: ArrayLike, t: ArrayLike) -> np.ndarray:
    """The density ρ(x, t) of the positions of the walkers that have not been absorbed.

    Parameters
    ----------
    model : Model
        A compounded walk, with no resetting, death or further searchers.
    x, t : array_like
        Places and times, which are broadcast against each other.

    Returns
    -------
    numpy.ndarray
        The density, whose integral over x is the survival S(t).

    Examples
    --------
    >>> float(position_density(Model(alpha=0.5, x0=1), x=1, t=1).round(6))
    0.254648
    """
    if model.modified_by:
        raise NoExactLawError(
            f"the position density is not computed with `{model.modified_by[0]}`."
        )
    law = law_of(model)
    if not isinstance(law, WalkLaw):
        raise NoExactLawError("the position density is computed for the compounded walk only.")
    from_wall = as_array("x", x) - (model.radius or 0.0)
    places, clock = np.broadcast_arrays(from_wall, _clock(model, t))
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
