"""A potential as a broken line, on which the diffusion has an exact solution."""

import numpy as np
from scipy.special import exprel, logsumexp

from fptsweep.model import Model
from fptsweep.model.potential.energy import Energy
from fptsweep.model.potential.scan import FLAT, Scan, narrowest

_BEND = 2e-3  # the greatest distance of βV from a cell's chord, over 1 + the cell's rise
MAX_CELLS = 2**17


def halved(edges: np.ndarray) -> np.ndarray:
    nodes = np.empty(2 * len(edges) - 1)
    nodes[::2], nodes[1::2] = edges, (edges[:-1] + edges[1:]) / 2
    return nodes


def first_edges(model: Model, begin: float, end: float, x: np.ndarray) -> np.ndarray:
    widening = end * 0.7 ** np.arange(1 if model.length else 24)
    if model.fades or model.dimension > 1:  # equal cells cannot follow a power of x
        inner = max(begin, 1e-3 * model.x0)
        widening = np.geomspace(inner, end, 2 + int(3 * np.log(end / inner)))
    start = max(model.x0, begin)
    return np.unique(np.concatenate([[begin, start], widening[widening > begin], x]))


def edges_of(model: Model, x: np.ndarray, rate: float) -> np.ndarray:
    """Cells with edges at the start and at x, out to where a mode of that rate is felt."""
    landscape, (begin, end) = model.landscape, model.span
    if model.length is None:
        end = landscape.reach(max(model.x0, x.max(initial=0)), rate)
    begin, end = min(begin, x.min(initial=begin)), max(end, x.max(initial=end))
    energy, scan = landscape.energy, landscape.resolved(begin, end)
    edges = _adapted(energy, scan, first_edges(model, begin, end, x))
    return np.union1d(edges, _layers(energy, edges, x))


def _layers(energy: Energy, edges: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Cells that narrow towards each x, since the density there depends on βV within 1 of its own."""
    here, found = np.searchsorted(edges, x), []
    for neighbours in (edges[np.maximum(here - 1, 0)], edges[np.minimum(here + 1, len(edges) - 1)]):
        shares = 4.0 ** -np.arange(1, 14)[:, None]
        steep = np.abs(energy(neighbours) - energy(x)) * shares > 0.25
        steep &= np.abs(neighbours - x) * shares > 1e-10 * x
        found.append((x + (neighbours - x) * shares)[steep])
    return np.concatenate(found)


def _adapted(energy: Energy, scan: Scan, edges: np.ndarray) -> np.ndarray:
    """Split cells until βV is close to its chord in each, and their nodes show all that it does."""
    left, right, found = edges[:-1], edges[1:], [edges]
    while len(left):
        bent, hidden = flaws(energy, scan, left, right)
        split = (bent | (hidden > 0)) & ~narrowest(left, right)
        left, right = left[split], right[split]
        found.append((left + right) / 2)
        if sum(map(len, found)) > MAX_CELLS:
            raise energy.unresolved(float(np.median(left)))
        left, right = np.sort(np.append(left, found[-1])), np.sort(np.append(found[-1], right))
    return np.unique(np.concatenate(found))


def flaws(
    energy: Energy, scan: Scan, left: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, whether it is bent, and the height of what its first five nodes do not show.

    The solver stops when halving changes nothing, so it cannot find such a feature for itself.
    """
    nodes = energy(np.linspace(left, right, 5))
    cells = np.searchsorted(left, scan.grid, side="right") - 1
    inside = (cells >= 0) & (scan.grid < right[cells])
    cells, x, heights = cells[inside], scan.grid[inside], scan.heights[inside]
    widths, rise = right - left, nodes[4] - nodes[0]
    share = (x - left[cells]) / widths[cells]
    quartic = np.zeros(len(x))
    for order in range(4, -1, -1):  # Newton's forward differences
        quartic = np.diff(nodes, order, axis=0)[0, cells] + quartic * (4 * share - order) / (
            order + 1
        )
    rounding = 8 * scan.noise[inside] + 1e-14 * np.abs(nodes).max(axis=0)[cells]
    missed = np.abs(heights - quartic) - rounding
    bend, hidden = np.abs(nodes[2] - nodes[0] - rise / 2), np.zeros(len(left))
    np.maximum.at(bend, cells, np.abs(heights - nodes[0, cells] - share * rise[cells]) - rounding)
    np.maximum.at(hidden, cells, missed)
    hidden[hidden <= np.minimum(FLAT, 2e-7 * right / widths)] = 0.0
    return bend > _BEND * (1 + np.abs(rise)) + 1e-14 * np.abs(nodes[2]), hidden


def _with_simpsons_middles(heights: np.ndarray) -> np.ndarray:
    moved = heights.copy()
    moved[1::2] += (heights[1::2] - (heights[:-2:2] + heights[2::2]) / 2) / 3
    return moved


def given_arrival(
    nodes: np.ndarray, heights: np.ndarray, dimension: int, start: int
) -> tuple[np.ndarray, float]:
    """The energy felt by the walkers that ever reach the sphere, and ln of their share.

    This is Doob's transform W − 2 ln h, where h is the integral of exp(W) out to infinity. Past the
    last node W is that of free space.
    """
    line = _with_simpsons_middles(heights)
    with np.errstate(divide="ignore"):
        parts = np.log(np.diff(nodes) * exprel(-np.abs(np.diff(line))))
    parts += np.maximum(line[:-1], line[1:])
    beyond = line[-1] + np.log(nodes[-1] / (dimension - 2))
    log_h = np.logaddexp.accumulate(np.append(parts, beyond)[::-1])[::-1]
    return heights - 2 * log_h, -float(np.logaddexp(0, logsumexp(parts[:start]) - log_h[start]))


def cell_slopes(energy: Energy, nodes: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """βV′ for the half-cells between `nodes`, every second of which is a cell's middle.

    The middle is moved so that the broken line has Simpson's integral. That is the
    commutator-free Magnus method of fourth order, and it needs no derivative of V.
    """
    heights, widths = _with_simpsons_middles(heights), np.diff(nodes)
    slopes = np.divide(np.diff(heights), widths, out=np.zeros_like(widths), where=widths > 0)
    if not (np.abs(slopes) < 1e150).all():
        raise energy.not_finite(nodes[:-1][~(np.abs(slopes) < 1e150)][0])
    return slopes
