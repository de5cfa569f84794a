"""Arrays of passage times, checked and turned into life tables."""

import numpy as np
from numpy.typing import ArrayLike

from fptsweep.errors import InputError
from fptsweep.model import values
from fptsweep.statistics.exposure import Exposure
from fptsweep.statistics.tail import TailFit, fit_power_law
from fptsweep.statistics.tally import Tally, bin_of


def fit_tail(fpt: ArrayLike, absorbed: ArrayLike | None = None, dt: float = 0.0) -> TailFit:
    """Fit a power law to the tail of first-passage times.

    A particle with `absorbed` false was still alive at its `fpt`. With dt > 0, a time m·dt means
    some time in the tick that ends there.
    """
    return fit_power_law(exposure_of(fpt, absorbed, dt))


def exposure_of(fpt: ArrayLike, absorbed: ArrayLike | None, dt: float) -> Exposure:
    dt = values.scale("dt", dt, zero=True)
    times, ended = _checked(fpt, absorbed)
    clock, lost = times[ended], times[~ended]
    if dt:
        clock, lost = _ticks(clock / dt), np.floor(lost / dt + 1e-2)
    lost = lost[lost > 0]
    horizon = max(lost.max(), clock.max(initial=0)) if len(lost) else np.inf
    histogram = Tally.of(clock).histogram(dt, horizon)
    if not len(lost):
        return Exposure.of(histogram, lost, lost)
    _, group = np.unique(bin_of(lost) * 2 + (lost == horizon), return_inverse=True)
    count = np.bincount(group).astype(float)
    lost_at = np.bincount(group, lost) / count
    if lost.max() == horizon:
        lost_at[-1] = horizon
    return Exposure.of(histogram, lost_at, count)


def _ticks(ratio: np.ndarray) -> np.ndarray:
    """The tick that holds each time. Times printed to a few digits still count as on a tick."""
    nearest = np.rint(ratio)
    on_ticks = (np.abs(ratio - nearest) <= 1e-2 + 1e-5 * ratio).all()
    return np.maximum(nearest if on_ticks else np.ceil(ratio - 1e-9), 1)


def _checked(fpt: ArrayLike, absorbed: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    try:
        times = np.asarray(fpt, dtype=float).ravel()
        flags = np.ones(len(times)) if absorbed is None else np.asarray(absorbed, float).ravel()
    except (TypeError, ValueError):
        raise InputError("fpt must hold numbers, and absorbed must hold true or false.") from None
    if len(flags) != len(times) or not ((flags == 0) | (flags == 1)).all():
        raise InputError(f"absorbed must hold true or false for each of the {len(times)} times.")
    bad = ~((times > 0) & ((times < 1e300) | (flags == 0)))
    if bad.any():
        place = int(bad.argmax())
        raise InputError(
            f"fpt[{place}] is {times[place]:g}. A first-passage time must be above 0 and finite."
        )
    return np.minimum(times, 1e300), flags == 1
