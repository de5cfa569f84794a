"""The transform along a contour, with a sweep across the potential only where one is needed.

Most nodes lie so near an end of the contour that a short power series gives it, or so far
out that it has died away.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import expm1, log1p

from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes
from fptsweep.numerics.diffusion.contour import Contour

_NEGLIGIBLE = -80.0
_TERMS = 32
_BATCHES = 80  # on a whole contour


def transforms_along(diffusion: BaseDiffusion, contour: Contour, nodes: Nodes) -> np.ndarray:
    """`diffusion.log_transforms(nodes)`, for nodes in their order on the contour."""
    logs = np.full((2, len(nodes.value)), -np.inf, dtype=complex)
    reach = (diffusion.spectral_gap - contour.apex) / 3
    ends = [(contour.apex, 1), (2 - contour.apex, -1)][: 1 + contour.on_lattice]
    size = 1 + len(nodes.value) // _BATCHES
    size += -size % 32 if contour.on_lattice else 0  # whole vectors
    for wall in np.flatnonzero(np.exp(diffusion.log_shares)).tolist():
        open_ = np.ones(len(nodes.value), dtype=bool)
        for centre, inward in ends:
            near, values = _by_series(diffusion, wall, centre, inward * reach, nodes.value)
            logs[wall, near], open_[near] = values, False
        for _, inward in ends:
            order = np.flatnonzero(open_)[::inward]
            for begin in range(0, len(order), size):
                part = order[begin : begin + size]
                logs[wall, part] = diffusion.log_transform(Nodes.at(nodes.value[part]), wall)
                open_[part] = False
                # From here the contour could turn away from the spectrum, where φ only falls.
                if logs[wall, part[-1]].real < diffusion.log_shares[wall] + _NEGLIGIBLE:
                    break
    return logs


def _by_series(
    diffusion: BaseDiffusion, wall: int, centre: float, reach: float, lam: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which λ are near the centre, and ln φ there.

    Taylor's series of φ/φ(centre) − 1 comes from a circle on which that is of order 1.
    """
    middle, rim = diffusion.log_transform(Nodes.at(centre + np.array([0, reach])), wall)
    radius = abs(reach) / max(1, abs((rim - middle).real))
    near = np.flatnonzero(np.abs(lam - centre) < radius / 2)
    if len(near) < _TERMS:
        return near[:0], lam[:0]
    upper = np.exp(2j * np.pi * np.arange(_TERMS // 2 + 1) / _TERMS)
    circle = diffusion.log_transform(Nodes.at(centre + radius * upper), wall)
    terms = np.fft.hfft(expm1(circle - middle), _TERMS) / _TERMS
    z = (lam[near] - centre) / radius
    return near, middle + log1p(z * polyval(z, terms[1:]))
