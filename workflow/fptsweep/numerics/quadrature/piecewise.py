"""Functions of time as Chebyshev polynomials on panels, which are split until they fit.

The variable is real, or else a whole number, and then every integral is a sum. A panel is (a, b].
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

Curves = Callable[[np.ndarray], np.ndarray]  # from times to values, with a row for each curve

_TERMS, _GAUSS_NODES = 16, 12
_CHEBYSHEV = (1 - np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)) / 2
_TOLERANCE = 1e-8  # for a panel's last coefficients; the error of its integral is much smaller
_NEGLIGIBLE = 1e-70  # the share of an integral below which its digits are not kept
# For so many rounds a panel is judged by the smaller end of the integral, and then by the whole.
# The limit keeps rounding noise in a small function from being chased for ever.
_RELATIVE_ROUNDS, _ROUNDS = 5, 40


@lru_cache(maxsize=4096)
def _gauss(count: float) -> np.ndarray:
    """Gauss's nodes in (0, 1), and his weights, for a mean over `count` evenly spaced points.

    They come from the recurrence of Gram's polynomials, which are Legendre's for an infinite count.
    """
    k = np.arange(1, _GAUSS_NODES)
    band = k * np.sqrt(np.maximum(1 - (k / count) ** 2, 0) / (4 * k * k - 1))
    nodes, vectors = np.linalg.eigh(np.diag(band, -1))
    return np.stack([(1 + nodes) / 2, vectors[0] ** 2])


class Piecewise:
    def __init__(self, curves: Curves, edges: np.ndarray, *, whole_numbers: bool = False) -> None:
        self.whole_numbers, self.edges = whole_numbers, edges
        self._terms = self._fit(curves, edges[:-1], edges[1:])
        for done in range(_ROUNDS):
            rough = self._rough(relative=done < _RELATIVE_ROUNDS)
            if not rough.any():
                break
            low, high = self.edges[:-1][rough], self.edges[1:][rough]
            middle = np.floor((low + high) / 2) if whole_numbers else np.sqrt(low) * np.sqrt(high)
            starts = np.concatenate([self.edges[:-1][~rough], low, middle])
            halves = self._fit(curves, np.append(low, middle), np.append(middle, high))
            self._terms = np.concatenate([self._terms[:, ~rough], halves], axis=1)
            self._terms = self._terms[:, np.argsort(starts)]
            self.edges = np.append(np.sort(starts), self.edges[-1])
        parts = self._within(self.edges[:-1], self.edges[1:], np.arange(len(self.edges) - 1))
        self._before, self._after = _running_sums(parts)
        self.total = parts.sum(axis=1)

    def _places(self, t: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Times as places from −1 to 1. A panel of few whole numbers borrows the next ones."""
        if self.whole_numbers:
            return 2 * (t - low - 0.5) / np.maximum(high - low, _TERMS) - 1
        return 2 * (t - low) / (high - low) - 1

    def _fit(self, curves: Curves, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The coefficients, by curve, panel and degree."""
        low, high = low[:, None], high[:, None]
        t = low + (high - low) * _CHEBYSHEV
        if self.whole_numbers:
            rank, width = np.arange(1, _TERMS + 1), np.maximum(high - low, _TERMS)
            t = low + np.clip(np.ceil(width * _CHEBYSHEV), rank, width - _TERMS + rank)
        values = curves(t.ravel()).reshape(-1, *t.shape).transpose(1, 2, 0)
        matrices = chebvander(self._places(t, low, high), _TERMS - 1)
        return np.linalg.solve(matrices, values).transpose(2, 0, 1)

    def _rough(self, *, relative: bool) -> np.ndarray:
        widths, sizes = np.diff(self.edges), np.abs(self._terms)
        before, after = _running_sums(sizes[..., 0] * widths)
        scale = before[:, -1:] + after[:, -1:] + sizes[:, -1:, 0] * widths[-1]
        if relative:  # the first and the last panel are judged by their own size
            before[:, 0], after[:, -1] = before[:, 0] + np.inf, sizes[:, -1, 0] * widths[-1]
            scale = np.minimum(before, after) + _NEGLIGIBLE * scale
        rough = (sizes[..., -2:].sum(axis=2) * widths > _TOLERANCE * scale).any(axis=0)
        if self.whole_numbers:
            return rough & (widths > np.maximum(_TERMS, 1e-12 * self.edges[1:]))
        return rough & (self.edges[:-1] > 0) & (widths > 1e-12 * self.edges[1:])

    def _panels(self, t: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self.edges, t) - 1, 0, len(self.edges) - 2)

    def _values(self, t: np.ndarray, panels: np.ndarray) -> np.ndarray:
        """Each row of `t` lies in one panel."""
        places = self._places(t, self.edges[panels, None], self.edges[panels + 1, None])
        return np.einsum("ptk,cpk->cpt", chebvander(places, _TERMS - 1), self._terms[:, panels])

    def _rule(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        widths, rules = high - low, _gauss(np.inf)[None]
        if self.whole_numbers and len(widths):
            counts, which = np.unique(np.clip(widths, 1, 1e9), return_inverse=True)
            rules = np.array([_gauss(count) for count in counts])[which]
        nodes = low[:, None] + self.whole_numbers / 2 + widths[:, None] * rules[:, 0]
        return nodes, widths[:, None] * rules[:, 1]

    def _within(self, low: np.ndarray, high: np.ndarray, panels: np.ndarray) -> np.ndarray:
        nodes, weights = self._rule(low, high)
        return (self._values(nodes, panels) * weights).sum(axis=2)

    def __call__(self, t: np.ndarray) -> np.ndarray:
        t = np.minimum(t, self.edges[-1])
        return self._values(t[:, None], self._panels(t))[..., 0]

    def before(self, t: np.ndarray) -> np.ndarray:
        """The integrals over (0, t]."""
        t = np.minimum(t, self.edges[-1])
        panels = self._panels(t)
        return self._before[:, panels] + self._within(self.edges[panels], t, panels)

    def after(self, t: np.ndarray) -> np.ndarray:
        """The integrals from t to the last edge."""
        t = np.minimum(t, self.edges[-1])
        panels = self._panels(t)
        return self._after[:, panels] + self._within(t, self.edges[panels + 1], panels)

    def weighted(self, end: float, parts: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Nodes t and weights w, with ∫ g f dt = w @ g(t) over (0, end] for each curve f.

        The factor g must be smooth over each of so many equal parts.
        """
        cuts = np.linspace(0, min(end, self.edges[-1]), parts + 1)
        cuts = np.floor(cuts) if self.whole_numbers else cuts
        cuts = np.union1d(cuts, self.edges[self.edges < end])
        nodes, weights = self._rule(cuts[:-1], cuts[1:])
        values = self._values(nodes, self._panels(cuts[1:])) * weights
        return nodes.ravel(), values.reshape(len(values), -1)


def _running_sums(parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each panel, the sum of those before it and the sum of those after it."""
    padded = np.pad(parts, ((0, 0), (1, 1)))
    return padded.cumsum(axis=1)[:, :-2], padded[:, ::-1].cumsum(axis=1)[:, ::-1][:, 2:]
