"""The value of a key at which the mean first-passage time is least."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from fptsweep.errors import InputError, NoExactLawError, shown, suggestion
from fptsweep.model import KEYS, Model
from fptsweep.model.keys import numeric_keys
from fptsweep.numerics.minimum import Piece, Search
from fptsweep.theory.functions import mean_fpt


def optimum(model: Model, key: str, low: float, high: float) -> tuple[float, float]:
    """The value of a key at which the exact mean first-passage time is least, and that mean.

    The range is scanned at 33 values, which are evenly spaced in their logarithm if `low` is above
    0, and the lowest local minima are refined. A dip between two of these values can be missed.

    Parameters
    ----------
    model : Model
        It sets all the other keys. Its own value of `key` plays no part.
    key : str
        A numeric key, such as ``"reset_rate"`` or ``"alpha"``.
    low, high : float
        The range to search.

    Returns
    -------
    value : float
        The best value. It equals `low` or `high` if the mean is least at that end of the range. It
        is whole for a key that takes whole numbers, and a best period is a whole number of ticks.
        On a lattice the start is rounded up to a site, so the best value can lie at a jump.
    mean : float
        The mean there.

    Raises
    ------
    NoExactLawError
        If the mean is infinite in the whole range, or falls towards values where it is not known.

    Examples
    --------
    >>> rate, mean = optimum(Model(alpha=1, x0=1), "reset_rate", 0.1, 100)
    >>> print(f"{rate:.4f} {mean:.4f}")
    2.5396 1.5441
    """
    if not isinstance(model, Model):
        raise InputError(f"optimum needs a Model first, not a {type(model).__name__}.")
    if key not in numeric_keys():
        raise InputError(
            f"key must be a numeric key of a Model, not {shown(key)}. "
            + suggestion(key, numeric_keys())
        )
    low, high = (KEYS[key].read(key, end) or 0.0 for end in (low, high))
    if not low < high:
        raise InputError(f"low must be below high, but they are {low:g} and {high:g}.")
    return least_mean(partial(_with_value, model, key), key, low, high, spacing(model, key))


def _with_value(model: Model, key: str, value: Any) -> Model:
    return replace(model, **{key: value})


def spacing(model: Model, key: str) -> float:
    """The step between the values that a key can take, or 0 if it can take any."""
    return 1 if KEYS[key].type is int else model.dt * (key == "reset_period")


def least_mean(
    model_at: Callable[[float], Model],
    key: str,
    low: float,
    high: float,
    step: float = 0.0,
    scan: int = 33,
    known: Mapping[float, float] | None = None,
) -> tuple[float, float]:
    """`optimum` for any family of models. `known` holds the means that need no solving."""
    model_at, refusals = cache(model_at), {}
    if step:
        if (first := math.ceil(low / step - 1e-9)) > (last := math.floor(high / step + 1e-9)):
            raise InputError(f"no whole number of ticks lies between {low:g} and {high:g}.")
        low, high = _multiple(first, step), _multiple(last, step)
    for end in (low, high):
        model_at(end)  # which refuses a range that leaves the valid models

    def mean(x: float) -> float:
        try:
            return mean_fpt(model_at(x))
        except InputError as error:
            refusals[x] = error
            return math.nan

    def piece_at(x: float) -> Piece:
        if step:
            return (_multiple(round(x / step), step),) * 2
        return _last_alike(model_at, x, low), _last_alike(model_at, x, high)

    search = Search(mean, cache(piece_at), low > 0, dict(known or {}))
    best, least = search.least(low, high, scan)
    places = sorted(search.found)
    beside = places[max(places.index(best) - 1, 0) : places.index(best) + 2]
    for x in (beside if math.isfinite(least) else places)[::-1]:
        if x in refusals:
            raise NoExactLawError(
                f"the least mean may lie near {key} = {x:.3g}, but there {refusals[x]}"
            )
    if math.isinf(least):
        raise NoExactLawError(f"the mean is infinite for every {key} from {low:g} to {high:g}.")
    return best, least


def _multiple(count: int, step: float) -> float:
    """Three ticks of 0.1 are 0.3, and not 0.30000000000000004."""
    return count if step == 1 else float(f"{count * step:.15g}")


def lattice_sites(model: Model) -> tuple[float, ...]:
    """The mean on a lattice jumps wherever one of these changes."""
    return (model.start_site, model.last_site) if model.on_lattice else ()


def _last_alike(model_at: Callable[[float], Model], start: float, end: float) -> float:
    """By bisection, the last value from `start` towards `end` that keeps the lattice's sites."""
    sites = lattice_sites(model_at(start))
    if lattice_sites(model_at(end)) == sites:
        return end
    # An edge has eight digits, so that it is the same from every start, and can be typed again.
    while min(start, end) < (middle := float(f"{(start + end) / 2:.8g}")) < max(start, end):
        start, end = (middle, end) if lattice_sites(model_at(middle)) == sites else (start, middle)
    return start
