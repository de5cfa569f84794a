"""A sampler that inverts an exact law, for models whose particles would cost too much to follow."""

import numpy as np

from fptsweep.sampling.samples import ALIVE, LEFT, RIGHT, Sampler, Samples
from fptsweep.sampling.walk.continuum import fill_uniforms
from fptsweep.theory.law import Law

_TOLERANCE = 1e-9  # of the cdf, between the nodes of the table
_RAREST = 1e-16  # no uniform number is nearer than this to 0 or 1


def _log_hazard(law: Law, t: np.ndarray) -> np.ndarray:
    """ln(−ln S), which is nearly linear in ln t."""
    hazard, late = -np.log1p(-np.minimum(arrived := law.cdf(t), 0.5)), arrived > 0.5
    hazard[late] = -np.log(np.maximum(law.survival(t[late]), 1e-300))
    return np.log(np.maximum(hazard, 1e-300))


def _table(law: Law, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    """Times and log hazards between which straight lines will do. With ticks, the times are even."""
    whole = (lambda t: 2 * np.ceil(t / 2)) if law.model.dt else (lambda t: t)
    first = law.quantile(np.array([_RAREST * law.arrival_probability]), 1e-3)[0]
    last = law.time_when_left(_RAREST, min(horizon, 1e300))
    t = np.unique(whole(np.geomspace(min(first, last) / 2, last, 257)))
    logs, rough = _log_hazard(law, t), np.arange(len(t) - 1)
    while len(rough):
        middle = whole(np.sqrt(t[rough]) * np.sqrt(t[rough + 1]))
        inside = (middle < t[rough + 1] * (1 - 1e-12)) & (middle > t[rough])
        middle, exact = middle[inside], _log_hazard(law, middle[inside])
        line = np.interp(np.log(middle), np.log(t), logs)
        wrong = np.abs(np.exp(-np.exp(line)) - np.exp(-np.exp(exact))) > _TOLERANCE
        places = np.searchsorted(t, middle)
        t, logs = np.insert(t, places, middle), np.insert(logs, places, exact)
        added = np.searchsorted(t, middle[wrong])
        rough = np.sort(np.append(added - 1, added))
    return t, np.maximum.accumulate(logs)


def inverted(law: Law, horizon: float) -> Sampler:
    """Draw the time, or a pair of ticks, and then the wall and the tick by their densities there."""
    t, logs = _table(law, horizon)
    ticks, log_t = law.model.dt > 0, np.log(t)
    weights = np.vstack([law.density_by_wall(t - earlier) for earlier in range(1 + ticks)])
    bounds = (weights.cumsum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300))[:-1]
    bounds[:, ~weights.any(axis=0)] = law.splitting_probabilities[0] > 0

    def sample(ids: np.ndarray, stream: np.uint64, horizon: np.ndarray) -> Samples:
        u, v = np.empty((2, len(ids)))
        fill_uniforms(stream, ids, 0, u, v)
        time = np.exp(np.interp(np.log(-np.log(u)), logs, log_t, right=np.inf))
        time = 2 * np.ceil(time / 2 * (1 - 1e-14)) if ticks else time
        outcome = sum(v > np.interp(time, t, bound) for bound in bounds)
        wall = np.where(np.isinf(time), ALIVE, np.where(outcome % 2, RIGHT, LEFT))
        return Samples(time - outcome // 2, wall.astype(np.int8))

    return sample
