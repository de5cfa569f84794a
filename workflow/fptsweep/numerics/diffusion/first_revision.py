"""Which shards of the walk's first sampler revision came from a wrong law.

That revision scanned V on a fixed grid, and could step over a narrow feature. Its cells and its
last site are rebuilt here, and the law that they give is held against the true one.
"""

import math
from contextlib import suppress
from functools import lru_cache

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.model.potential import far_force
from fptsweep.numerics.diffusion import mesh
from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes
from fptsweep.numerics.diffusion.spectrum import plain_motion, spectrum_of

_WRONG_BY = 1e-6  # in probability
_NOWHERE = np.empty(0)


def fault(model: Model) -> str | None:
    """Why the model's shards are wrong, or None if they are right."""
    return _fault(plain_motion(model))


@lru_cache(maxsize=4096)
def _fault(model: Model) -> str | None:
    place = _overlooked(model)
    if place is None:
        return None
    from fptsweep.numerics.diffusion import forced  # only a suspect needs the compiler

    with suppress(InputError):  # a law that cannot be rebuilt cannot be vouched for
        if model.on_lattice:
            drawn: BaseDiffusion = forced.ForcedLattice(model, _last_site)
        else:
            drawn = forced.ForcedContinuum(model, _edges)
        if _agree(drawn, spectrum_of(model).diffusion):
            return None
    return f'it overlooked a narrow feature of "{model.potential}" near x = {place:.4g}.'


def _overlooked(model: Model) -> float | None:
    """The place where the old cells hide the largest feature, or None if they hide none."""
    landscape = model.landscape
    if model.on_lattice and model.length is not None:  # every site was tabulated
        return None
    edges = _edges(model, _NOWHERE, 0.0)
    begin, end = model.span
    if model.length is None:
        end = landscape.reach(model.x0)
    if model.on_lattice:
        begin = max(begin, edges[-1])
    if begin >= end:
        return None
    edges = np.concatenate([[begin], edges[(edges > begin) & (edges < end)], [end]])
    scan = landscape.scanned(begin, end)
    hidden = mesh.flaws(landscape.energy, scan, edges[:-1], edges[1:])[1]
    if not hidden.any():
        return None
    cell = edges[hidden.argmax() :][:2]
    inside = (scan.grid >= cell[0]) & (scan.grid <= cell[1])
    x = scan.grid[inside]
    off = np.abs(scan.heights[inside] - np.interp(x, cell, landscape.energy(cell)))
    return float(x[off.argmax()])


def _agree(drawn: BaseDiffusion, true: BaseDiffusion) -> bool:
    """Compare two laws' Laplace transforms at each wall. Rare slow paths show near λ = 0."""
    fastest = 100 * max(true.nearest_exit**-2, true.spectral_gap)
    slowest = min(drawn.spectral_gap, true.spectral_gap) / 100
    nodes = Nodes.at(-np.geomspace(slowest, fastest, 2 + int(math.log(fastest / slowest))))
    shares = np.exp(true.log_shares)
    if np.abs(np.exp(drawn.log_shares) - shares).max() > _WRONG_BY:
        return False
    for wall in np.flatnonzero(shares > 1e-13).tolist():
        one, other = (
            -shares[wall]
            * np.expm1(diffusion.log_transform(nodes, wall).real - diffusion.log_shares[wall])
            for diffusion in (drawn, true)
        )
        if not (np.abs(one - other) <= np.minimum(_WRONG_BY, 1e-11 + 1e-4 * other)).all():
            return False
    return True


def _scan(model: Model) -> tuple[np.ndarray, np.ndarray]:
    if model.length is None:
        near = np.geomspace(1e-9, 0.25, 1200, endpoint=False)
        middle = np.linspace(0.25, 16, 8064, endpoint=False)
        grid = np.concatenate([[0], near, middle, np.geomspace(16, 1e7, 6000)])
    else:
        grid = np.linspace(0, model.length, 16385)
    grid = grid[(grid >= model.landscape.grid[0]) & (grid <= model.landscape.grid[-1])]
    return grid, model.landscape.energy(grid)


def _reach(model: Model, x0: float, rate: float) -> float:
    (grid, heights), far = _scan(model), model.landscape.far_slope
    last = far_force.damped_from(grid, heights, far, x0, rate)
    if math.isfinite(far):
        last = min(last, far_force.constant_from(grid, heights, 8e-16 * np.abs(heights), x0))
    return float(grid[min(last, len(grid) - 1)])


def _last_site(model: Model, _: np.ndarray, rate: float) -> int:
    return int(model.site(_reach(model, model.start_site * model.dx, rate))) + 4


def _edges(model: Model, x: np.ndarray, rate: float) -> np.ndarray:
    """The old cells, split until βV was near their chord at the middle and at each scanned point."""
    energy, grid = model.landscape.energy, _scan(model)[0]
    end = min(model.length or _reach(model, model.x0, rate), grid[-1])
    edges, grid = mesh.first_edges(model, grid[0], end, x), grid[grid < end]
    heights = energy(grid)
    for _ in range(40):
        middles, nodes = (edges[:-1] + edges[1:]) / 2, energy(edges)
        probes = np.append(grid, middles)
        cells = np.minimum(np.searchsorted(edges, probes, side="right"), len(middles)) - 1
        off = np.abs(np.append(heights, energy(middles)) - np.interp(probes, edges, nodes))
        bent = np.unique(cells[off > 2e-3 * (1 + np.abs(np.diff(nodes)))[cells]])
        if not len(bent) or len(edges) > 2**17:
            break
        edges = np.union1d(edges, middles[bent])
    return edges
