"""Closed forms for the continuum on the half-line with no potential."""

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
from fptsweep.theory.tails import tail_of


def tail_exponent(model: Model) -> float:
    """The density's exponent, or NaN where the tail is no power law."""
    return tail_of(model).exponent


def _log_z(model: Model, t: np.ndarray) -> np.ndarray:
    return math.log(model.x0) - (math.log(model.diffusivity) + np.log(t)) / (2 * model.alpha)


def log_first_term(model: Model, t: np.ndarray) -> np.ndarray:
    """ln f(t, α), f = Γ(1/2α) z/(πα) with z = x0/(Dt)^(1/2α): the walk's survival at long times."""
    return math.lgamma(0.5 / model.alpha) - math.log(math.pi * model.alpha) + _log_z(model, t)


def log_second_term(model: Model, t: np.ndarray) -> np.ndarray:
    """ln of the series' second term over its first, z² Γ(3/2α)/(6 Γ(1/2α))."""
    half = 0.5 / model.alpha
    return 2 * _log_z(model, t) + math.lgamma(3 * half) - math.lgamma(half) - math.log(6)


def tail_amplitude(model: Model) -> float:
    """A in S(t) → A t^(1 − exponent). The density's amplitude is A (exponent − 1)."""
    if model.modified_by:
        raise NoExactLawError(f"the amplitude is not computed with `{model.modified_by[0]}`.")
    if not model.free_half_line:
        raise NoExactLawError("the tail is a power law only on the half-line with no potential.")
    if model.process == FLIGHT:
        if model.target == "point":
            return arrival_amplitude(model)
        if model.dt and model.x0:
            return stepped_amplitude(model)
        if model.dt:
            return math.sqrt(model.dt / math.pi)
        return math.sqrt(model.time_scale / math.pi) / math.gamma(1 + model.alpha)
    rounding = model.start_site * model.dx / model.x0 if model.dt else 1.0
    log = float(log_first_term(model, np.ones(1))[0]) + math.log(rounding)
    if (steps := model.step_law).cutoff:  # the walk then diffuses, with E K steps in each tick
        log = (
            math.log(model.start_site) + math.log(2 * model.dt / (math.pi * steps.final_scale)) / 2
        )
    if abs(log) > 708:
        raise NoExactLawError(
            f"the amplitude is about 1e{log / math.log(10):.0f}, which no float holds. "
            "Choose another unit of time."
        )
    return math.exp(log)


def survival_bounds(model: Model, t: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The paper's bounds on the survival: f − Γ(1/α) z²/(2πα) ≤ S ≤ f."""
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
    """The walk's mean at D = 1: x0^(2α) sin(πα) Γ(1 − 2α)/(πα), infinite from α = ½."""
    if alpha >= 0.5:
        return math.inf
    return x0 ** (2 * alpha) * float(np.sinc(alpha)) * math.gamma(1 - 2 * alpha)


@overload
def optimal_alpha(x0: float) -> float: ...
@overload
def optimal_alpha(x0: ArrayLike) -> np.ndarray: ...
def optimal_alpha(x0: ArrayLike) -> float | np.ndarray:
    """The α of least mean. D plays no part.

    Where no α is best, a single x0 is refused and an array's entry is NaN.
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
    """The root of 2 ln(x0/2) = Ψ(½ − α) + Ψ(1 + α), or NaN."""

    def slope(alpha: float) -> float:
        return 2 * math.log(x0 / 2) - digamma(0.5 - alpha) - digamma(1 + alpha)

    return brentq(slope, 0, 0.5 - 1e-9, xtol=1e-15) if slope(0) < 0 else math.nan
