"""What every sampler takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

ALIVE, LEFT, RIGHT = -1, 0, 1


@dataclass(frozen=True)
class Samples:
    """One entry for each particle. Times are in ticks if the model has ticks.

    The time of a particle whose wall is ALIVE has no meaning. `extras` holds the kind's own
    columns by name, and may hold more.
    """

    time: np.ndarray
    wall: np.ndarray
    extras: dict[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def empty(cls, count: int, *extras: str) -> "Samples":
        named = {name: np.empty(count) for name in extras}
        return cls(np.empty(count), np.empty(count, dtype=np.int8), named)


# A sampler takes the particles' ids, a stream, and each particle's horizon. The stream is the key
# of the random generator, and a particle's values depend on its id and the stream alone. A sampler
# may give a particle up as ALIVE after its horizon, or may return a later time as it is.
Sampler = Callable[[np.ndarray, np.uint64, np.ndarray], Samples]


def scattered(ids: np.ndarray) -> np.ndarray:
    """For each particle, the first of a run of ids for the draws that it is made of.

    The runs are spread over 62 bits by the mixing function of SplitMix64, so they do not meet.
    """
    bits = (ids.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(2)).astype(np.int64)
