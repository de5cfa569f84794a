"""Where the particles of `sampler: tail` enter, and the tilt that draws each entry fastest.

Entries stand on a ladder whose rungs are even in the depth −ln S, so that as many particles are at
risk in every decade of S. The depth is a rough prediction. It moves entries, and never a law.

All of this fixes the stored bits: a change needs a new revision in model/kinds/far_tails.py.
Times are in ticks on a lattice, and γ = 1/2α.
"""

import math

import numpy as np
from scipy.special import betainc, betaln, gammainc, gammaln, poch

from fptsweep.model import Model
from fptsweep.model.point import Point

DEEPEST = -math.log(1e-31)  # a decade past 1e-30, where the risk set must still be full
LATEST = 1e130  # leaves room for the squares of the times that follow, which a tally sums
LATTICE_ENVELOPE = 15 / 16  # the least C with C Γ(s + 1)/Γ(s + 3/2) ≥ √(2/πs) from s = 2 on
_RUNG_BITS = 9
_PLAIN_SHARE = 1 / 16
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
_EDGES_IN_A_DOUBLING = 1 + np.arange(32) / 32
_TILTS = np.linspace(0, 1, 33)


def rungs_of(particles: np.ndarray) -> np.ndarray:
    """Particle i turns by i/φ, which spreads any run of particles evenly over the rungs."""
    turns = particles.view(np.uint64) * _GOLDEN
    return (turns >> np.uint64(64 - _RUNG_BITS)).view(np.int64)


def ladder(point: Point) -> np.ndarray:
    """Each rung's entry: the last allowed time that is no deeper than the rung."""
    times = np.append(0.0, _allowed_times(point))
    depths = np.append(-np.inf, predicted_depth(point.model, times[1:]))
    span = depth_span(point)
    wanted = np.linspace(-plain_depth(span), span, 2**_RUNG_BITS, endpoint=False)
    return times[np.searchsorted(np.maximum.accumulate(depths), wanted, side="right") - 1]


def depth_span(point: Point) -> float:
    """The depth that the entries cover."""
    end = np.array([min(point.last_clock, LATEST)])
    return min(float(predicted_depth(point.model, end)[0]), DEEPEST)


def plain_depth(span: float) -> float:
    """The plain particles' weight, in the same unit. A weight of 1 starts the risk set level."""
    return max(1.0, span * _PLAIN_SHARE / (1 - _PLAIN_SHARE))


def predicted_depth(model: Model, times: np.ndarray) -> np.ndarray:
    """−ln S, roughly, and with the right asymptote.

    S = E (2/π) Si(k x0), over the wave number k of a mode that dies at that time. Here (2/π) Si(z)
    is taken as min(1, 2z/π), which leaves an incomplete gamma or beta function.
    """
    gamma = 0.5 / model.alpha
    if model.dt:
        loss = min((math.pi / (math.sqrt(8) * model.start_site)) ** (2 * model.alpha), 1.0)
        log_asymptote = math.log(gamma) + betaln(gamma, times + 1) - gamma * math.log(loss)
        share = betainc(gamma, times + 1, loss)
    else:
        losses = np.maximum(times * ((math.pi / 2) ** (2 * model.alpha) / model.time_scale), 1e-12)
        log_asymptote = math.lgamma(gamma + 1) - gamma * np.log(losses)
        share = gammainc(gamma, losses)
    return np.maximum(-log_asymptote - np.log(share), 0.0)


def best_tilts(model: Model, entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each entry, the tilt k of the least envelope, and ln of that envelope's mass.

    The chance that the path outlasts the clock is at most q^k for any k in [0, 1], where q is its
    asymptote. A draw takes mass/S tries. k = 0 is plain sampling, and k = 1 suits the far tail.
    """
    powers, late = _TILTS * (0.5 / model.alpha), entries[:, None]
    if model.dt:
        size, fall = model.start_site * LATTICE_ENVELOPE, np.log(poch(late + 1, powers))
    else:
        size = model.x0 / math.sqrt(math.pi)
        fall = powers * (math.log(model.diffusivity) + np.log(np.maximum(late, 1e-300)))
    log_mass = _TILTS * math.log(size) + gammaln(1 + powers) - gammaln(1 + _TILTS / 2) - fall
    log_mass[entries == 0, 1:] = np.inf
    return _TILTS[log_mass.argmin(axis=1)], log_mass.min(axis=1)


def _allowed_times(point: Point) -> np.ndarray:
    """The edges of a tally's bins before the end, so that tallies are exact.

    On a lattice they are even too, since ticks are fitted in pairs.
    """
    model, end = point.model, min(point.last_clock, LATEST)
    lowest = 1 if model.dt else math.frexp(model.time_scale)[1] - 12
    doublings = np.arange(lowest, math.frexp(end)[1])
    edges = np.ldexp(_EDGES_IN_A_DOUBLING, doublings[:, None]).ravel()
    edges = edges[edges < end]
    return edges[edges % 2 == 0] if model.dt else edges
