"""The least value of a function of one variable that may jump, and may have several minima."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize_scalar

Piece = tuple[float, float]

_REFINED = 3  # of the local minima of a scan; any others are higher, or are noise
_NEAR_END = 1e-3  # of the last gap of a scan, where the slope at an end is tested


@dataclass
class Search:
    """`function` is smooth on the piece that `piece_at` gives for a place. A piece can be one point.

    `found` holds the values that are known so far. NaN stands for one that cannot be computed.
    """

    function: Callable[[float], float]
    piece_at: Callable[[float], Piece]
    logarithmic: bool
    found: dict[float, float] = field(default_factory=dict)

    def least(self, low: float, high: float, scan: int) -> tuple[float, float]:
        """Scan at least so many places, find the lowest pieces, and refine the minima in them."""
        for piece in self._lowest_pieces({self.piece_at(x) for x in self._scan(low, high, scan)}):
            self._refine(self._scan(*piece, min(scan, 5)))
        best = min(sorted(self.found), key=self._height)
        return best, self.found[best]

    def _height(self, x: float) -> float:
        if x not in self.found:
            self.found[x] = self.function(x)
        return math.inf if math.isnan(self.found[x]) else self.found[x]

    def _between(self, low: float, high: float, share: float = 0.5) -> float:
        if self.logarithmic:
            return min(low * (high / low) ** share, max(low, high))
        return low + share * (high - low)

    def _scan(self, low: float, high: float, count: int) -> list[float]:
        """The ends and the known places between them, with the widest gaps halved."""
        places = sorted({low, high, *(x for x in self.found if low < x < high)})
        while 1 < len(places) < count:
            widest = int(np.diff(np.log(places) if self.logarithmic else places).argmax())
            places.insert(widest + 1, self._between(*places[widest : widest + 2]))
        if self.piece_at(low) == (low, high):
            for x in places:
                self._height(x)
        return places

    def _lowest_pieces(self, pieces: set[Piece]) -> list[Piece]:
        """Halve the gaps beside the lowest pieces until no piece is left in them."""
        while True:
            ordered = sorted(pieces)
            heights = [min(map(self._height, piece)) for piece in ordered]
            gaps = {gap for i in _local_minima(heights) for gap in (i - 1, i)}
            middles = {
                self.piece_at(self._between(ordered[gap][1], ordered[gap + 1][0]))
                for gap in gaps & set(range(len(ordered) - 1))
            }
            if middles <= pieces:
                return [ordered[i] for i in np.argsort(heights, kind="stable")[:_REFINED]]
            pieces |= middles

    def _refine(self, places: list[float]) -> None:
        """Brent's method between the neighbours of each local minimum of a smooth piece."""
        for i in _local_minima(map(self._height, places)) if len(places) > 1 else ():
            low, high = places[max(i - 1, 0)], places[min(i + 1, len(places) - 1)]
            if places[i] in (low, high):
                inside = self._between(places[i], low + high - places[i], _NEAR_END)
                if self._height(inside) >= self._height(places[i]):
                    continue
            minimize_scalar(
                lambda share, a, b: min(self._height(self._between(a, b, float(share))), 1e150),
                bounds=(0, 1),
                args=(low, high),
                options={"xatol": 1e-6},
            )


def _local_minima(heights: Iterable[float]) -> list[int]:
    """The places of the lowest few. Of equal neighbours, only the first counts."""
    padded = [math.inf, *heights, math.inf]
    minima = [i for i in range(len(padded) - 2) if padded[i] > padded[i + 1] <= padded[i + 2]]
    return sorted(minima, key=lambda i: padded[i + 1])[:_REFINED]
