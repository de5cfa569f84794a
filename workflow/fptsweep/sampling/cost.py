"""What a particle costs, to within a factor of about two. It sizes shards and jobs.

The constants are nanoseconds on the machine of docs/performance.md.
"""

import math

from fptsweep.model import Model
from fptsweep.model.kinds.kind import named
from fptsweep.model.point import Point

_WRITE_AND_TALLY = 90


def nanoseconds(point: Point) -> int:
    """Rounded to a power of √2, so that every machine cuts a point into the same jobs."""
    sampling = named("sampling", point.model.kind.cost)(point)
    return round(2 ** (round(2 * math.log2(sampling + _WRITE_AND_TALLY)) / 2))


def stored_bytes(model: Model) -> float:
    return (1.5 if model.dt else 8.1) + 8 * len(model.kind.columns)
