"""The form of a law's tail, which is known without solving the law.

Statistics and figures ask for this form, and never for the geometry that causes it.
"""

import math
from dataclasses import dataclass

from fptsweep.model import Model
from fptsweep.model.kinds.flights import SPARRE_ANDERSEN
from fptsweep.model.kinds.kind import named
from fptsweep.numerics.stable.far_field import force_prevails, has_exponential_tail

_IN_THE_PLANE = "not a power law: in the open plane the tail has factors of 1/ln t"


@dataclass(frozen=True, kw_only=True)
class Tail:
    """The form is that of the particles that arrive. `escapes` says that some never do."""

    escapes: bool = False
    moments: float = math.inf  # E T^p of those that arrive is finite for p below this

    @property
    def infinite_mean(self) -> bool:
        """Whether the mean over all particles is infinite, as it is if any never arrives."""
        return self.escapes or self.moments <= 1

    @property
    def exponent(self) -> float:
        """The density falls as t^(−exponent). It is NaN where the tail is no power law."""
        return math.nan


@dataclass(frozen=True, kw_only=True)
class PowerLaw(Tail):
    """S falls as t^(−moments)."""

    @property
    def exponent(self) -> float:
        return 1 + self.moments


@dataclass(frozen=True, kw_only=True)
class Exponential(Tail):
    """S falls exponentially, at the law's `decay_rate`.

    With a `cause`, it may be an exponential times a power. The law then has no `decay_rate`, and
    the cause is what a row says in place of a fit.
    """

    cause: str = ""


@dataclass(frozen=True, kw_only=True)
class Other(Tail):
    """No form is fitted. `status` is what a row says in place of a fit."""

    status: str


def tail_of(model: Model) -> Tail:
    if model.modifier:
        return model.modifier.tail(tail_of(model.inner), model)
    return named("theory", model.kind.tail)(model)


def walk_tail(model: Model) -> Tail:
    """With no far wall and no force far out, the dimension and α alone set the form."""
    if model.length is not None:
        return Exponential()
    if model.potential is not None and not model.fades:
        return Exponential(escapes=model.escapes, cause="the force cuts the tail off exponentially")
    if model.dimension == 2:
        return Other(moments=0.0, status=_IN_THE_PLANE)
    moments = abs(model.dimension - 2) / (2 * model.step_law.final_alpha)
    return PowerLaw(escapes=model.escapes, moments=moments)


def flight_tail(model: Model) -> Tail:
    if model.free_half_line:
        return PowerLaw(moments=SPARRE_ANDERSEN - 1)
    if has_exponential_tail(model):
        return Exponential(escapes=model.escapes)
    status = "not fitted: no form is predicted for a flight's tail under this force"
    if model.alpha == 1:
        status = "not a power law: the force cuts the tail off exponentially"
    moments = math.inf if force_prevails(model) else SPARRE_ANDERSEN - 1
    return Other(escapes=model.escapes, moments=moments, status=status)


def radial_flight_tail(model: Model) -> Tail:
    """Outside a sphere the late arrivals follow the free density, which falls as t^(−d/2α)."""
    if model.length is not None:
        return Exponential()
    moments = model.dimension / (2 * model.alpha) - 1
    status = "not fitted: no exact law shows where this flight's tail begins"
    return Other(
        escapes=model.escapes, moments=moments, status=status if moments else _IN_THE_PLANE
    )


def arrival_tail(model: Model) -> Tail:
    return PowerLaw(moments=1 - 1 / (2 * model.alpha))
