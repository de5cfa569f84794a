"""What the particles of `sampler: tail` cost."""

import numpy as np
from scipy.special import exprel

from fptsweep.model import limits
from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.far_tail.entries import best_tilts, ladder, predicted_depth


def continuum(point: Point) -> Cost:
    return Cost(130 if point.model.alpha == 1 else 400)


def lattice(point: Point) -> Cost:
    """Each try draws every tick up to the entry, and the accepted walker every tick after it."""
    model = point.model
    if not limits.MIN_SAMPLED_ALPHA <= model.alpha < 1:  # no tick is drawn
        return Cost(350)
    entries = ladder(point)[4::8]
    depths = np.where(entries > 0, predicted_depth(model, entries), 0.0)
    tries = np.exp(best_tilts(model, entries)[1] + depths)
    # After its entry a walker survives x more ticks with about the chance (1 + x/age)^(−γ).
    gamma = 0.5 / model.alpha
    age = entries + gamma * max((model.start_site**2 / 2) ** model.alpha, 1)
    span = np.log1p(point.ticks / age)
    life = age * span * exprel((1 - gamma) * span)
    later_tick = 2 + 24 * (1 - model.alpha) ** 3
    return Cost(float(np.mean(tries * (600 + 9 * entries) + later_tick * life)))
