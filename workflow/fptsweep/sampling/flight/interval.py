"""The continuum flight in an interval or a ball: choose the wall, then invert its law."""

import math
from collections.abc import Callable

import numpy as np
from numpy import uint64
from scipy.interpolate import CubicSpline
from scipy.special import expm1

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.numerics.diffusion.quantiles import Quantiles
from fptsweep.numerics.stable.ball_modes import ball_modes
from fptsweep.numerics.stable.interval_modes import Modes, modes_of
from fptsweep.sampling.samples import LEFT, RIGHT, Sampler, Samples
from fptsweep.sampling.walk.continuum import continuum_walk, fill_uniforms

_KNOTS, _DENSE = 2**11, 2**16
_BEYOND = 40.0  # a chance of e^−40 is too small to be drawn


def _quantiles(modes: Modes) -> dict[int, Quantiles]:
    """A table of the quantiles of the exit time, for each wall that a flight can leave by."""
    walls = np.flatnonzero(modes.splitting_probabilities)
    ends = math.log(modes.earliest), math.log(_BEYOND / modes.slowest)
    knots, log_t = np.linspace(*ends, _KNOTS), np.linspace(*ends, _DENSE)
    gone = modes.total(lambda rate, t: -expm1(-rate * t), np.exp(knots))[walls]
    log_left = np.log(modes.survival_by_wall(np.exp(knots))[walls])
    log_gone = np.log(np.maximum(CubicSpline(knots, gone, axis=1)(log_t), 1e-300))
    log_odds = np.maximum.accumulate(log_gone - CubicSpline(knots, log_left, axis=1)(log_t), axis=1)
    # Before the table, the share that has left grows as t.
    log_t = np.append(log_t[0] - _BEYOND, log_t)
    rows = zip(walls.tolist(), log_odds, strict=True)
    return {wall: Quantiles(np.append(row[0] - _BEYOND, row), log_t) for wall, row in rows}


def interval_flight(point: Point) -> Sampler:
    return _inverting(modes_of, point)


def ball_flight(point: Point) -> Sampler:
    return _inverting(ball_modes, point)


def _inverting(solve: Callable[[Model], Modes], point: Point) -> Sampler:
    if point.model.alpha == 1:  # the flight and the walk are both Brownian motion
        return continuum_walk(point)
    modes = solve(point.model)
    quantiles = _quantiles(modes)

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn, (choice, u) = Samples.empty(len(particles)), np.empty((2, len(particles)))
        fill_uniforms(key, particles, 0, choice, u)
        drawn.wall[:] = np.where(choice < modes.splitting_probabilities[LEFT], LEFT, RIGHT)
        for wall in quantiles:
            chosen = drawn.wall == wall
            drawn.time[chosen] = quantiles[wall](u[chosen])
        return drawn

    return sample
