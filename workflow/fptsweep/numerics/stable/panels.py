"""Continuous piecewise polynomials, and their integrals against a kernel with a sharp peak."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

# A kernel takes the target, y and their distance, which keeps digits that y − target would lose.
IntegralKernel = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]

_NODES, _WEIGHTS = legendre.leggauss(14)
_RATIO = 3.0  # one Gauss rule covers distances from the peak that differ by at most this factor
_FINEST = 1e-9  # the narrowest Gauss rule, as a part of its panel's width


class Panels:
    """A function is stored as its values at Lobatto nodes. Neighbouring panels share a node."""

    def __init__(self, edges: np.ndarray, degree: int) -> None:
        self.edges, self.degree = edges, degree
        self.halves = np.diff(edges) / 2
        inner = legendre.Legendre.basis(degree).deriv().roots()
        self._local = np.concatenate([[-1], np.sort(inner.real), [1]])
        self._to_terms = np.linalg.inv(legendre.legvander(self._local, degree))
        self.columns = degree * np.arange(len(self.halves))[:, None] + np.arange(degree + 1)

    @cached_property
    def nodes(self) -> np.ndarray:
        inside = self.edges[:-1, None] + self.halves[:, None] * (1 + self._local[:-1])
        return np.append(inside, self.edges[-1])

    def roughness(self, values: np.ndarray) -> np.ndarray:
        """The size of the last two Legendre terms in each panel, for each row of values."""
        return np.abs(values[:, self.columns] @ self._to_terms[-2:].T).sum(axis=2)

    def interpolation(self, x: np.ndarray) -> np.ndarray:
        """The matrix from values to the function at x, which is constant outside the panels."""
        panel = np.clip(np.searchsorted(self.edges, x) - 1, 0, len(self.halves) - 1)
        local = np.clip((x - self.edges[panel]) / self.halves[panel] - 1, -1, 1)
        matrix = np.zeros((len(x), len(self.nodes)))
        basis = legendre.legvander(local, self.degree) @ self._to_terms
        np.put_along_axis(matrix, self.columns[panel], basis, axis=1)
        return matrix

    def integration(
        self, kernel: IntegralKernel, targets: np.ndarray, core: float = 0.0
    ) -> np.ndarray:
        """The matrix from values f to ∫ kernel f dy at each target.

        The kernel is smooth but for a peak at the target, and flat within `core` of it. A peak
        narrower than 1e-9 panels gets the wrong mass, which the caller must restore.
        """
        z, starts = targets[:, None], self.edges[:-1]
        gaps = np.maximum(starts - z, z - self.edges[1:])
        near = gaps * (_RATIO - 1) < 2 * self.halves
        terms = np.zeros((*near.shape, self.degree + 1))
        rule = _WEIGHTS[:, None] * legendre.legvander(_NODES, self.degree)
        for panel, (start, half) in enumerate(zip(starts, self.halves, strict=True)):
            y, far = start + half * (1 + _NODES), ~near[:, panel]
            terms[far, panel] = half * kernel(z[far], y, np.abs(y - z[far])) @ rule
        rows, panels = np.nonzero(near)
        for side in (-1, 1):
            terms[near] += self._one_side(kernel, targets[rows], panels, side, core)
        parts = terms @ self._to_terms
        matrix = np.zeros((len(targets), len(self.nodes)))
        matrix[:, :-1] = parts[:, :, :-1].reshape(len(targets), -1)
        matrix[:, self.degree :: self.degree] += parts[:, :, -1]
        return matrix

    def _one_side(
        self, kernel: IntegralKernel, z: np.ndarray, panels: np.ndarray, side: int, core: float
    ) -> np.ndarray:
        """Legendre moments of the part of each panel on one side of z, closing in on z."""
        offset, half = z - self.edges[panels], self.halves[panels]
        ends = np.maximum(side * np.stack([-offset, self.edges[panels + 1] - z]), 0)
        nearest, outer = ends.min(axis=0), ends.max(axis=0)
        floor = np.maximum(core, _FINEST * half)
        terms = np.zeros((len(z), self.degree + 1))
        while len(live := np.flatnonzero(outer > nearest)):
            top = outer[live]
            inner = np.maximum(np.where(top > floor[live], top / _RATIO, 0), nearest[live])
            span = (top - inner)[:, None] / 2
            distance = inner[:, None] + span * (1 + _NODES)
            target = z[live, None]
            mass = span * _WEIGHTS * kernel(target, target + side * distance, distance)
            local = (offset[live, None] + side * distance) / half[live, None] - 1
            terms[live] += np.einsum("rn,rnk->rk", mass, legendre.legvander(local, self.degree))
            outer[live] = inner
        return terms
