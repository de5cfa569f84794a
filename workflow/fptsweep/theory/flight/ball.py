"""The flight in two or more dimensions: its law in a ball, and its chance of finding a sphere."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import betaincc

from fptsweep.errors import NoExactLawError
from fptsweep.model import FLIGHT, Model
from fptsweep.numerics.stable.ball_modes import ball_modes
from fptsweep.numerics.stable.far_field import leap_rate
from fptsweep.theory.flight.half_line import FlightLaw
from fptsweep.theory.flight.interval import IntervalLaw
from fptsweep.theory.law import Law
from fptsweep.theory.walk.spectral import walk_law

_EARLY = 1e-9  # as a share of the slowest mode's life


class BallLaw(IntervalLaw):
    """The law is a sum of modes, as on an interval. The surface is the right wall."""

    def __init__(self, model: Model) -> None:
        Law.__init__(self, model)
        self.modes = ball_modes(model)
        self.splitting_probabilities = self.modes.splitting_probabilities
        self.decay_rate = self.modes.slowest

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        values = self.modes.total(lambda rate, t: rate * np.exp(-rate * t), t)
        # At the earliest times the sum of modes is lost in rounding. The surface then acts as a
        # plane, and its curvature changes only the rate of single leaps.
        model, early = self.model, t < _EARLY / self.decay_rate
        if early.any():
            assert model.length is not None
            depth = model.length - model.x0
            plane = FlightLaw(replace(model, x0=depth, length=None, dimension=1, left="absorbing"))
            over_plane = model.diffusivity * leap_rate(model.alpha) * depth ** (-2 * model.alpha)
            leaps = (self.modes.leaps[1] - over_plane) * plane.survival(t[early])
            values[1, early] = plane.density(t[early]) + leaps
        return np.maximum(values, 0)


def ball_law(model: Model) -> Law:
    return BallLaw(model) if model.alpha < 1 else walk_law(model)  # both are Brownian at α = 1


def escape_in_the_limit(model: Model) -> float:
    """The chance that a flight never lands in its target sphere, as Δt → 0.

    The formula is Blumenthal, Getoor and Ray's. The result is NaN for any other kind of model.
    """
    in_open_space = model.process == FLIGHT and model.dimension > 1 and model.escapes
    if not (in_open_space and model.radius) or model.modified_by:
        return math.nan
    alpha, ratio = model.alpha, model.radius / model.x0
    return float(betaincc(model.dimension / 2 - alpha, alpha, ratio**2))


def no_stepped_law(model: Model) -> Law:
    cause = "a stepped flight has no exact law in more than one dimension."
    raise NoExactLawError(cause + " Its limit, `dt: 0`, has one." * (model.radius is None))
