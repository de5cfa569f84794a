"""Whether measured times begin or end more abruptly than a first-passage law allows.

Beyond a high threshold, the excess of ln t is exponential for a power law, and that of t for a light
tail. If its mean is θ, the last j + 1 values lie within r of each other with the chance
(1 − exp(−r/θ))^j. The earliest times are tested in the same way by −ln t, since 1 − S(t) ∝ t there.
"""

import math
from collections.abc import Callable

import numpy as np

from fptsweep.measured.observations.particles import Particles

_FALSE_ALARM = 3e-4
_EXTREMES = 10  # the number of earliest or latest times that are looked at


def ends_abruptly(particles: Particles, *, power_law: bool) -> bool:
    """Whether the latest times crowd against a time after which there are none."""
    return _crowded_at_top(particles.clock, np.log if power_law else np.asarray, bool(particles.dt))


def begins_abruptly(particles: Particles) -> bool:
    """Whether the earliest arrivals crowd against a time before which there are none.

    The test is not made if any arrival is in the first two ticks, which a life table takes
    together.
    """
    clock = particles.clock[particles.absorbed]
    if particles.dt and clock.min(initial=np.inf) <= 2:
        return False
    return _crowded_at_top(-clock, lambda negative: -np.log(-negative), bool(particles.dt))


def _crowded_at_top(
    values: np.ndarray, scale: Callable[[np.ndarray], np.ndarray], ticks: bool
) -> bool:
    """Whether the greatest values lie too close together, once `scale` has made their tail exponential."""
    count = max(_EXTREMES, int((values == values.max(initial=-np.inf)).sum()))
    size = min(10 * count, len(values) // 2)
    if size < 4 * count:
        return False
    last = np.sort(np.partition(values, -size)[-size:])
    mean = np.mean(scale(last) - scale(last[0]))
    spread = scale(last[-1] + ticks) - scale(last[-count])
    return bool(mean > 0 and (-math.expm1(-spread / mean)) ** (count - 1) < _FALSE_ALARM)
