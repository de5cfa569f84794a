"""Power-law tails, and the closed forms of the walk on the half-line with no potential."""

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import digamma

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.model import FLIGHT, WALK, Model, values
from fptsweep.theory.arguments import as_array
from fptsweep.theory.flight.arrival import arrival_amplitude
from fptsweep.theory.flight.stepped.half_line import stepped_amplitude
from fptsweep.theory.tails import PowerLaw, tail_of
from fptsweep.theory.walk.amplitude import log_amplitude_outside_sphere, log_gain_from_force


def tail_exponent(model: Model) -> float:
    """The exponent of the density's tail, or NaN where the tail is no power law."""
    return tail_of(model).exponent


def _log_z(model: Model, t: np.ndarray) -> np.ndarray:
    return math.log(model.x0) - (math.log(model.diffusivity) + np.log(t)) / (2 * model.alpha)


def log_first_term(model: Model, t: np.ndarray) -> np.ndarray:
    """The logarithm of the walk's survival at long times, Γ(1/2α) z/(πα) with z = x0/(Dt)^(1/2α)."""
    return math.lgamma(0.5 / model.alpha) - math.log(math.pi * model.alpha) + _log_z(model, t)


def log_second_term(model: Model, t: np.ndarray) -> np.ndarray:
    """The logarithm of the next term in that series over the first, z² Γ(3/2α)/(6 Γ(1/2α))."""
    half = 0.5 / model.alpha
    return 2 * _log_z(model, t) + math.lgamma(3 * half) - math.lgamma(half) - math.log(6)


def tail_amplitude(model: Model) -> float:
    """The amplitude A of a power-law tail, in which S(t) − S(∞) tends to A t^(1 − exponent).

    The amplitude of the density is A (exponent − 1).

    Parameters
    ----------
    model : Model
        A model with no far wall and no search strategy. A walk may be on the half-line or outside
        a sphere in three or more dimensions, and may feel a force that dies out. A flight must be
        on the half-line with no potential.

    Returns
    -------
    float
        The amplitude. S(∞) is the share of the particles that never arrive.

    Raises
    ------
    NoExactLawError
        If the tail is no power law, or its amplitude does not fit a float.

    Examples
    --------
    >>> round(tail_amplitude(Model(alpha=0.5, x0=1)), 6)  # which is 2/π
    0.63662
    >>> round(tail_amplitude(Model(alpha=0.5, x0=2, dimension=3, radius=1)), 6)
    0.31831
    """
    if model.modified_by:
        raise NoExactLawError(f"the amplitude is not computed with `{model.modified_by[0]}`.")
    model = model.from_wall
    if not isinstance(tail_of(model), PowerLaw):
        raise NoExactLawError(
            "the amplitude is known only for a power-law tail: on the half-line with no potential, "
            "and for the walk also outside a sphere in three or more dimensions, or under a force "
            "that dies out."
        )
    if model.process == FLIGHT:
        return _flight_amplitude(model)
    if model.dimension > 1:
        log = log_amplitude_outside_sphere(model)
    else:
        log = _log_free_amplitude(model) + (log_gain_from_force(model) if model.fades else 0.0)
    if abs(log) > 708:
        raise NoExactLawError(
            f"the amplitude is about 1e{log / math.log(10):.0f}, which no float holds. "
            "Choose another unit of time."
        )
    return math.exp(log)


def _flight_amplitude(model: Model) -> float:
    if model.target == "point":
        return arrival_amplitude(model)
    if model.dt:
        return stepped_amplitude(model) if model.x0 else math.sqrt(model.dt / math.pi)
    return math.sqrt(model.time_scale / math.pi) / math.gamma(1 + model.alpha)


def _log_free_amplitude(model: Model) -> float:
    """The logarithm of the amplitude that the walk has on the half-line with no force."""
    if (steps := model.step_law).cutoff:  # the walk then diffuses, with E K steps in each tick
        return math.log(model.start_site * math.sqrt(2 * model.dt / (math.pi * steps.final_scale)))
    rounding = model.start_site * model.dx / model.x0 if model.dt else 1.0
    return float(log_first_term(model, np.ones(1))[0]) + math.log(rounding)


def survival_bounds(model: Model, t: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The paper's lower and upper bounds on the walk's survival, f − Γ(1/α) z²/(2πα) ≤ S ≤ f.

    Here f = Γ(1/2α) z/(πα) and z = x0/(Dt)^(1/2α). The bounds close in on S at long times.

    Parameters
    ----------
    model : Model
        A compounded walk with ``dt=0`` on the half-line, with no potential and no search strategy.
    t : array_like
        Times greater than 0.

    Returns
    -------
    lower, upper : numpy.ndarray
        The two bounds at each time.

    Examples
    --------
    >>> lower, upper = survival_bounds(Model(alpha=0.5, x0=1), 10)
    >>> print(f"{lower:.4f} {upper:.4f}")
    0.0605 0.0637
    """
    model = model.from_wall
    if model.process != WALK or model.dt or model.modified_by or not model.free_half_line:
        raise NoExactLawError(
            "the bounds hold for the walk with dt = 0 on the half-line, with no potential and no "
            "search strategy."
        )
    times = as_array("t", t)
    if not (times > 0).all():
        raise InputError("the bounds need times greater than 0.")
    log_gap = math.lgamma(1 / model.alpha) - math.log(2 * math.pi * model.alpha)
    with np.errstate(over="ignore"):  # at very short times the bounds are infinite
        upper = np.exp(log_first_term(model, times))
        first = math.lgamma(0.5 / model.alpha) - math.log(math.pi * model.alpha)
        return upper * -np.expm1(log_gap - first + _log_z(model, times)), upper


def mean(alpha: float, x0: float) -> float:
    """The walk's mean at D = 1 is x0^(2α) sin(πα) Γ(1 − 2α)/(πα). From α = ½ on it is infinite."""
    if alpha >= 0.5:
        return math.inf
    return x0 ** (2 * alpha) * float(np.sinc(alpha)) * math.gamma(1 - 2 * alpha)


@overload
def optimal_alpha(x0: float) -> float: ...
@overload
def optimal_alpha(x0: ArrayLike) -> np.ndarray: ...
def optimal_alpha(x0: ArrayLike) -> float | np.ndarray:
    """The α at which the walk's mean first-passage time on the half-line is least.

    It is that of the continuum limit with no potential, and does not depend on D.

    Parameters
    ----------
    x0 : float or array_like
        The start. A best α exists only for x0 below exp(−γ) = 0.5615.

    Returns
    -------
    float or numpy.ndarray
        The best α. An array has NaN where none is best.

    Raises
    ------
    NoExactLawError
        If x0 is a single number for which no α is best.

    See Also
    --------
    optimum : The least mean over any numeric key, for any model.

    Examples
    --------
    >>> round(optimal_alpha(0.2), 4)
    0.259
    """
    starts = np.asarray(x0, dtype=object)
    best = np.array([_best_alpha(values.scale("x0", start)) for start in starts.flat])
    if starts.ndim:
        return best.reshape(starts.shape)
    if math.isnan(best[0]):
        raise NoExactLawError(
            f"for x0 = {values.scale('x0', starts.item()):g} no alpha is best: the mean falls all "
            "the way to alpha = 0. A minimum exists only for x0 below "
            f"{math.exp(-np.euler_gamma):.4f}."
        )
    return float(best[0])


def _best_alpha(x0: float) -> float:
    """The root of 2 ln(x0/2) = Ψ(½ − α) + Ψ(1 + α), or NaN if there is none."""

    def slope(alpha: float) -> float:
        return 2 * math.log(x0 / 2) - digamma(0.5 - alpha) - digamma(1 + alpha)

    return brentq(slope, 0, 0.5 - 1e-9, xtol=1e-15) if slope(0) < 0 else math.nan
