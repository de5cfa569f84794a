"""A potential as a broken line, on which the diffusion has an exact solution."""

import numpy as np

from fptsweep.model.landscape import Landscape

_BEND = 2e-3


def halved(edges: np.ndarray) -> np.ndarray:
    nodes = np.empty(2 * len(edges) - 1)
    nodes[::2], nodes[1::2] = edges, (edges[:-1] + edges[1:]) / 2
    return nodes


def adapted(landscape: Landscape, edges: np.ndarray) -> np.ndarray:
    """Split cells until βV is close to its chord in each, at every scanned point."""
    inside = landscape.grid < edges[-1]
    for _ in range(40):
        middles = (edges[:-1] + edges[1:]) / 2
        energy = landscape.energy(edges)
        x = np.append(landscape.grid[inside], middles)
        heights = np.append(landscape.heights[inside], landscape.energy(middles))
        cells = np.minimum(np.searchsorted(edges, x, side="right"), len(middles)) - 1
        allowed = _BEND * (1 + np.abs(np.diff(energy)))
        bent = np.unique(cells[np.abs(heights - np.interp(x, edges, energy)) > allowed[cells]])
        if not len(bent) or len(edges) > 2**17:
            break
        edges = np.union1d(edges, middles[bent])
    return edges


def cell_slopes(landscape: Landscape, nodes: np.ndarray) -> np.ndarray:
    """βV′ for the half-cells between `nodes`, every second of which is a cell's middle.

    The middle is moved so that the broken line has Simpson's integral. That is the
    commutator-free Magnus method of fourth order, and it needs no derivative of V.
    """
    energy, widths = landscape.energy(nodes), np.diff(nodes)
    energy[1::2] += (energy[1::2] - (energy[:-2:2] + energy[2::2]) / 2) / 3
    return np.divide(np.diff(energy), widths, out=np.zeros_like(widths), where=widths > 0)
