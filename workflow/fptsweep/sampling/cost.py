"""What a particle costs, to within a factor of about two. It sizes shards and jobs.

The constants are nanoseconds on a 2.45 GHz AMD EPYC of the Zen 3 generation.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from fptsweep.model import Model
from fptsweep.model.kinds.kind import named
from fptsweep.model.point import Point

_WRITE_AND_TALLY = 90


@dataclass(frozen=True)
class Cost:
    nanoseconds: float  # to draw one particle
    setup_seconds: float = 0.0  # to build the sampler's tables, in each job
    law_seconds: float = 0.02  # to solve the exact law, and read all of a row's values from it
    megabytes: float = 0.0  # that either takes beyond a plain point's


@lru_cache(maxsize=2**17)
def cost_of(point: Point, *, sampled: bool = True) -> Cost:
    """With writing and tallying. Rounded to powers of √2, so that every machine plans the same jobs.

    A modifier may solve a law to count its draws. Without `sampled` they are not counted.
    """
    cost = _drawing_cost(point, sampled)
    cost = replace(cost, nanoseconds=cost.nanoseconds + _WRITE_AND_TALLY)
    return Cost(*(2 ** (round(2 * math.log2(v)) / 2) if v else 0.0 for v in vars(cost).values()))


def _drawing_cost(point: Point, sampled: bool) -> Cost:
    modifier = point.model.modifier
    if not modifier:
        return named("sampling", point.model.kind.cost)(point)
    cost = _drawing_cost(modifier.inner_point(point), sampled)
    cost = replace(cost, law_seconds=cost.law_seconds + modifier.law_seconds)
    return modifier.cost(cost, point) if sampled else cost


def stored_bytes(model: Model) -> float:
    return (1.5 if model.dt else 8.1) + 8 * len(model.kind.columns)
