"""Where the surviving walkers are: ρ(x, t) = (1/π) Im ∫ (a mode's decay) G(x0, x; λ) dλ."""

import math
from functools import cache

import numpy as np
from scipy.special import expm1

from fptsweep.errors import NoExactLawError
from fptsweep.model.potential.landscape import CEILING
from fptsweep.numerics.diffusion.contour import Contour, Quadrature
from fptsweep.numerics.diffusion.spectrum import ROUNDING, best_of, checked
from fptsweep.theory.walk.spectral import WalkLaw

_CHUNK = 512


def walk_positions(law: WalkLaw, x: np.ndarray, t: np.ndarray) -> np.ndarray:
    """ρ for each x (rows) and t (columns). On a lattice it is the nearest site's mass over Δx."""
    model, diffusion = law.model, law.spectrum.diffusion
    if model.dimension > 1:
        raise NoExactLawError("the position density is computed in one dimension only.")
    places = np.round(x / model.dx) if model.dt else x
    left, right = model.exits
    inside = (places > 0 if left else places >= 0) & np.isfinite(places)
    inside &= places < diffusion.end if right else places <= diffusion.end
    if model.potential is not None:  # this far uphill the density underflows
        energy, (begin, end) = model.landscape.energy, model.span
        start = model.start_site * model.dx if model.dt else model.x0
        at = np.minimum(places * model.dx, model.length or np.inf) if model.dt else x
        inside &= energy(at) < energy(np.array([start]))[0] + CEILING
        if not model.dt:
            inside &= (x >= begin) & ((x <= end) | (model.length is None))
    values = np.zeros((len(x), len(t)))
    rows = np.flatnonzero(inside)
    for begin in range(0, len(rows), _CHUNK):
        part = rows[begin : begin + _CHUNK]
        values[part] = _at(law, places[part], t)
    return values / (model.dx if model.dt else 1.0)


def _at(law: WalkLaw, places: np.ndarray, t: np.ndarray) -> np.ndarray:
    model, spectrum = law.model, law.spectrum
    log_fastest = min(law.log_slowest(t.min(keepdims=True) / 60), 650)
    distance = np.abs(places - spectrum.diffusion.start)
    apart = distance > 0
    log_nearest = -2 * math.log(distance[apart].min(initial=1e150))
    low = spectrum.lowest(min(law.log_slowest(t), -2 * math.log(places.max() + 1e-150)))
    green = spectrum.diffusion.resolvent(places)

    @cache
    def rule(contour: Contour) -> Quadrature:
        slant = -math.log(math.cos(model.alpha * contour.angle)) / model.alpha
        high = min(max(log_fastest + slant, log_nearest + 12, low + 50), 660)
        with np.errstate(all="ignore"):
            nodes, measure = contour.nodes(low, 70 if model.dt else high)
            weights = green(nodes) * nodes.value * measure
            return Quadrature(nodes.log, weights, 4 * ROUNDING * np.abs(weights))

    contours = list(spectrum.contours(model.step_law.final_alpha))
    scale = 1.0 if model.dt else 1 / (distance[:, None] + model.x0)
    while True:
        rules = map(rule, contours)
        values, errors = best_of(rules, lambda lam, t: np.exp(t * law.log_decay(lam)), t)
        # A walker that drifts a long way to x needs a steeper contour than its wall does.
        gap = min(contour.gap for contour in contours)
        if (errors < 1e-10 * np.maximum(scale, values)).all() or gap < 0.01:
            break
        leaning = Contour(0.0, 0.0, model.on_lattice).leaning(model.step_law.final_alpha)
        fresh = leaning.gap > 0.01 and leaning not in contours
        contours.append(leaning if fresh else Contour(0.0, gap / 3, model.on_lattice))
    # Away from the start a constant integrates to 0, so it can be taken off: that keeps the
    # digits of the far flanks.
    flank, flank_errors = best_of(
        map(rule, contours), lambda lam, t: expm1(t * law.log_decay(lam)), t
    )
    better = apart[:, None] & (flank_errors < errors)
    return checked(np.where(better, flank, values), np.where(better, flank_errors, errors), scale)
