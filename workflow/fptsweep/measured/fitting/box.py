"""The best fit of a walk or a flight in a box of unknown size.

A box with no force has one parameter more than the half-line: the distance from the start to the
farther absorbing wall, in units of the distance to the nearer. A reflecting wall acts as the mirror
image of the absorbing one, so this family holds those boxes too.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from fptsweep.measured.fitting.box_modes import box_hazards
from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.fitting.profile import Family, maximise_over_scale
from fptsweep.measured.fitting.tables import (
    LEAST_ALPHA,
    LOG_TAU,
    Curves,
    alpha_nodes,
    interpolated,
    log_typical_tau,
)

WIDEST_BOX = 500.0
_ALPHAS = alpha_nodes(21)
_LOG_FAR_WALLS = np.linspace(0, math.log(WIDEST_BOX), 21)
_ALPHA_WEIGHTS = CubicSpline(_ALPHAS, np.eye(len(_ALPHAS)))
_WALL_WEIGHTS = CubicSpline(_LOG_FAR_WALLS, np.eye(len(_LOG_FAR_WALLS)))
_COARSE = np.s_[2::2, ::2]  # the nodes from which the search can begin


@dataclass(frozen=True)
class BoxMaximum:
    alpha: float
    far_wall: float
    scale: float
    log_likelihood: float
    hazard: np.ndarray


def best_box(
    process: str, data: Likelihood, widest: float = WIDEST_BOX, least_alpha: float = LEAST_ALPHA
) -> BoxMaximum:
    """Take the likeliest box of a coarse grid, and refine all three parameters by least squares."""
    log_times = np.log(np.maximum(data.times, 1e-300))
    alphas, log_walls, log_typical, curves = _coarse_grid(process)
    boxes = np.flatnonzero((log_walls <= math.log(widest)) & (alphas >= least_alpha))
    family = Family(
        boxes, lambda _: lambda indices, logs: curves(boxes[indices], log_times - logs[:, None])
    )
    scores, logs = maximise_over_scale(family, data, boxes, data.log_typical - log_typical[boxes])
    best = int(scores.argmax())

    def hazard(parameters: np.ndarray) -> np.ndarray:
        alpha, log_wall, log_scale = parameters
        row = _WALL_WEIGHTS(log_wall) @ np.tensordot(_ALPHA_WEIGHTS(alpha), _table(process), 1)
        return interpolated(LOG_TAU, row[None])(
            np.zeros(1, dtype=int), log_times[None] - log_scale
        )[0]

    least = np.array([least_alpha, 0, logs[best] - 30])
    most = np.array([1, math.log(widest), logs[best] + 30])
    inset = np.minimum(0.01, (most - least) / 2)  # the search cannot begin on a bound
    first = np.clip(
        [alphas[boxes[best]], log_walls[boxes[best]], logs[best]], least + inset, most - inset
    )
    found = least_squares(
        lambda parameters: data.deviance_residuals(hazard(parameters)),
        first,
        bounds=(least, most),
        x_scale=[0.1, 1, 0.3],
        ftol=1e-4,
        max_nfev=30,
    ).x
    fitted = hazard(found)
    score = float(data.score(data.row_hazards(fitted)))
    return BoxMaximum(float(found[0]), math.exp(found[1]), math.exp(found[2]), score, fitted)


@cache
def _table(process: str) -> np.ndarray:
    """−ln S for each of `_ALPHAS`, `_LOG_FAR_WALLS` and `LOG_TAU`."""
    far_walls, tau = np.exp(_LOG_FAR_WALLS), np.exp(LOG_TAU)
    return np.array([box_hazards(process, alpha, far_walls, tau) for alpha in _ALPHAS])


@cache
def _coarse_grid(process: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, Curves]:
    """Each coarse node's α, ln of its far wall's distance and of its median, and all their curves."""
    alphas, log_walls = (
        grid[_COARSE].ravel() for grid in np.meshgrid(_ALPHAS, _LOG_FAR_WALLS, indexing="ij")
    )
    rows = _table(process)[_COARSE].reshape(len(alphas), -1)
    return alphas, log_walls, log_typical_tau(LOG_TAU, rows), interpolated(LOG_TAU, rows)
