"""How far past a wall a free flight lands, in the limit of small ticks."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad
from scipy.special import betainc

from fptsweep.model import FLIGHT, Model


def leapover_limit(model: Model, lengths: ArrayLike) -> np.ndarray:
    """P(leapover > length) at either wall, or NaN with a potential or a reflecting wall."""
    model, lengths, alpha = model.from_wall, np.asarray(lengths, dtype=float), model.alpha
    if model.process != FLIGHT or alpha == 1:  # the path is continuous
        return np.zeros(lengths.shape)
    if model.potential is not None or "reflecting" in (model.left, model.right) or not model.x0:
        return np.full(lengths.shape, np.nan)
    if model.length is None:
        return betainc(alpha, 1 - alpha, model.x0 / (model.x0 + lengths))
    beyond = np.vectorize(_between_walls, otypes=[float])
    return beyond(alpha, model.x0 / model.length, lengths / model.length)


def _between_walls(alpha: float, x: float, length: float) -> float:
    """On (0, 1), a wall at the distance d is passed by ℓ with a density that is proportional to
    (x(1 − x)/(ℓ(1 + ℓ)))^α/(d + ℓ).
    """
    if length <= 0:
        return 1.0

    def per_log(u: float) -> float:
        walls = np.exp(-np.logaddexp(0, np.log([x, 1 - x]) - u)).sum()
        return walls * math.exp(-alpha * (u + np.logaddexp(0, u)))

    start = math.log(length)
    pieces = (start, max(start, 0.0)), (max(start, 0.0), math.inf)
    total = sum(quad(per_log, *ends, epsabs=0, epsrel=1e-10)[0] for ends in pieces)
    return math.sin(math.pi * alpha) / math.pi * (x * (1 - x)) ** alpha * total
