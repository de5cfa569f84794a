"""The error of the time step: how far a stepped model's law is from its limit as Δt → 0.

The limit is an exact law where one is known. Otherwise it is estimated from the exact stepped law
at a finer Δt, by Richardson's extrapolation. docs/methods/time-step.md gives the method.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import DEFAULTS, FLIGHT, WALK, Model
from fptsweep.theory.functions import law_of
from fptsweep.theory.law import Law

_ONLY_WITH_TICKS = ("dt", "sampler", "steps", "step_cutoff")
# A finer law that loses more than this share in its first tick is itself far from the limit.
_MOST_IN_FIRST_TICK = 0.2

# A value or an array of a law. The second argument is how far the law's own clock advances in one
# tick of the stepped model: 1 for that model itself, and Δt for a law of the continuum.
Quantity = Callable[[Law, float], Any]


@dataclass(frozen=True)
class ContinuumLimit:
    """The limit of a stepped model as Δt → 0.

    `law` is the limit's exact law, or else the stepped law whose ticks are `refinement` times shorter.
    """

    model: Model
    law: Law
    refinement: int | None = None

    def value(self, quantity: Quantity) -> Any:
        """The limit of a quantity that cannot be negative."""
        if self.refinement is None:
            return quantity(self.law, self.model.dt)
        fine, coarse = quantity(self.law, self.refinement), quantity(law_of(self.model), 1)
        # The error is of the order of a tick, or of a jump's size Δt^(1/2α) if that is larger.
        weight = 1 / (self.refinement ** min(1, 0.5 / self.model.alpha) - 1)
        with np.errstate(all="ignore"):
            # A falling value is extrapolated in its logarithm, which keeps it positive.
            falling = fine * np.divide(fine, coarse) ** weight
            rising = fine + weight * (fine - coarse)
        return np.where(fine >= coarse, rising, falling)[()]

    def survival(self, ticks: np.ndarray) -> np.ndarray:
        """S at the end of each of these ticks of the stepped model, from the first on."""
        return np.minimum(self.value(lambda law, tick: law.survival(ticks * tick)), 1.0)


def continuum_of(model: Model, *, at_sites: bool = False, **changes: Any) -> Model:
    """The same model with `dt: 0`, and with x0 and L as given or where the lattice puts them."""
    changes |= {name: DEFAULTS[name] for name in _ONLY_WITH_TICKS}
    if at_sites:
        length = None if model.length is None else model.place(model.last_site)
        changes |= {"x0": model.place(model.start_site), "length": length}
    return replace(model, **changes)


def starts_on_the_wall(model: Model) -> bool:
    """Half of such flights end in the first tick however short it is, so the gap never closes."""
    return model.exits[0] and model.x0 == (model.radius or 0)


def _equivalent_settings(model: Model) -> Iterator[dict[str, Any]]:
    """The changes to a model that leave its continuum law as it is."""
    yield {}
    if model.process != FLIGHT:
        return
    if model.alpha == 1:  # both processes are Brownian motion
        yield {"process": WALK}
    if model.dimension == 1 and model.potential is None and model.length and not all(model.exits):
        # The method of images unfolds a reflecting wall into an interval of twice the width.
        left, right = model.radius or 0.0, model.length
        x0 = model.x0 - left if model.exits[0] else right - model.x0
        walls = {"radius": None, "left": "absorbing", "right": "absorbing"}
        yield walls | {"x0": x0, "length": 2 * (right - left)}


def _refinements(alpha: float) -> list[int]:
    """The factors by which to shorten the tick, in the order in which they are tried.

    They make a jump about 16 and 4 times shorter, since the solver's work depends on its size.
    """
    return list(dict.fromkeys(2 ** max(round(power * alpha), 1) for power in (8, 4)))


def extrapolated_limit(model: Model, ticks: int) -> ContinuumLimit | None:
    """The estimate of a flight's limit over so many ticks, or None if no finer law will serve."""
    for refinement in _refinements(model.alpha):
        with suppress(InputError):
            law_of(model).survival(np.array([float(ticks)]))
            law = law_of(replace(model, dt=model.dt / refinement))
            lost = 1 - law.survival(np.array([1.0, ticks * refinement]))[0]
            return ContinuumLimit(model, law, refinement) if lost <= _MOST_IN_FIRST_TICK else None
    return None


@lru_cache(maxsize=64)
def _exact_limit(model: Model, at_sites: bool) -> ContinuumLimit | None:
    for changes in _equivalent_settings(model):
        with suppress(InputError):
            law = law_of(continuum_of(model, at_sites=at_sites, **changes))
            law.survival(np.array([model.dt]))  # some laws refuse only when they are first used
            return ContinuumLimit(model, law)
    return None


@lru_cache(maxsize=64)
def continuum_limit(model: Model, ticks: int, *, at_sites: bool = False) -> ContinuumLimit | None:
    """The limit over so many ticks: exact if possible, else estimated, else None."""
    if starts_on_the_wall(model):
        return None
    exact = _exact_limit(model, at_sites)
    # A walk's error jumps as its start and walls round to sites, so it cannot be extrapolated.
    return exact if exact or model.process != FLIGHT else extrapolated_limit(model, ticks)


def continuum_survival(model: Model, ticks: np.ndarray) -> np.ndarray:
    """The limit's S at the end of each tick, or NaN where the limit is not known."""
    values = np.full(len(ticks), math.nan)
    with suppress(InputError):
        if limit := continuum_limit(model, int(ticks.max())):
            values[ticks > 0], values[ticks == 0] = limit.survival(ticks[ticks > 0]), 1.0
    return values


def continuum_gap(model: Model, ticks: int, *, at_sites: bool = False) -> float:
    """max |S_stepped − S_continuum| over so many ticks, or NaN if either law is not known."""
    with suppress(InputError):
        if limit := continuum_limit(model, ticks, at_sites=at_sites):
            return greatest_gap(limit, ticks)
    return math.nan


def greatest_gap(limit: ContinuumLimit, ticks: int) -> float:
    """Search a logarithmic grid of ticks, and refine it three times around the greatest gap."""
    stepped = law_of(limit.model)

    def gaps(near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # Neighbouring ticks count too, since near α = 1 a walk arrives on every second tick only.
        at = np.unique(np.clip(np.append(np.floor(near), np.floor(near) + 1), 1, ticks))
        return at, np.abs(stepped.survival(at) - limit.survival(at))

    at, gap = gaps(np.geomspace(1, ticks, 2 + int(3 * math.log(ticks))))
    for _ in range(3):
        best = int(gap.argmax())
        more_at, more = gaps(np.linspace(at[max(best - 3, 0)], at[min(best + 3, len(at) - 1)], 9))
        at, first = np.unique(np.append(at, more_at), return_index=True)
        gap = np.append(gap, more)[first]
    return float(gap.max())
