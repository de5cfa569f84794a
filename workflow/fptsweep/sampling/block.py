"""The arrays that a sampler fills, for a run of consecutive particles."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

ALIVE, LEFT, RIGHT = -1, 0, 1


@dataclass(frozen=True)
class Block:
    """A stepped sampler writes `time` and `embedded` in ticks. Times of the alive are ignored.

    A kind whose own column is not `fpt_embedded` writes that to `embedded`, as it is to be stored.
    """

    first: int
    time: np.ndarray
    wall: np.ndarray
    embedded: np.ndarray

    @classmethod
    def empty(cls, first: int, count: int) -> "Block":
        return cls(first, np.empty(count), np.empty(count, dtype=np.int8), np.empty(count))

    def part(self, begin: int, end: int) -> "Block":
        cut = slice(begin, end)
        return Block(self.first + begin, self.time[cut], self.wall[cut], self.embedded[cut])


Sampler = Callable[[Block], None]
