"""Times recorded in frames: which tick holds each, and what the tick is if it is not given."""

import math

import numpy as np

_SLACK = 0.03  # of a tick: 1/30 s is often printed as 0.033
_DIGITS = 1e-5  # relative, for times printed to six digits
_FARTHEST = 2000  # ticks; the times beyond are not asked to lie on a grid
_FEWEST = 20
_MOST_LOOKED_AT = 100_000


def lie_on_ticks(times: np.ndarray, dt: float) -> bool:
    ratio = times / dt
    return bool((np.abs(ratio - np.rint(ratio)) <= _SLACK + _DIGITS * ratio).all())


def arrival_ticks(times: np.ndarray, dt: float) -> np.ndarray:
    """The tick that holds each time. Times printed to a few digits still count as on a tick."""
    ratio = times / dt
    return np.maximum(np.rint(ratio) if lie_on_ticks(times, dt) else np.ceil(ratio - 1e-9), 1)


def completed_ticks(times: np.ndarray | float, dt: float) -> np.ndarray:
    ratio = np.asarray(times) / dt
    return np.floor(ratio + np.minimum(_SLACK + _DIGITS * ratio, 0.5))


def detect_tick(times: np.ndarray) -> float | None:
    """The spacing of a grid that holds the times, if it is coarse enough to matter to a fit.

    The grid need not pass through 0. The greatest time is ignored, since it may be a cut-off.
    """
    times = times[:: len(times) // _MOST_LOOKED_AT + 1]
    times = times[times < times.max(initial=0)]
    if len(times) < _FEWEST:
        return None
    distinct = np.unique(times)
    distinct = distinct[np.append(True, np.diff(distinct) > 2 * _DIGITS * distinct[1:])]
    if len(distinct) < 3:
        return None
    gaps, spans = np.diff(distinct), distinct - distinct[0]
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    if np.median(times) > step * max(500, 5 * math.sqrt(len(times))):
        return None
    for reach in (*4.0 ** np.arange(1, 6), _FARTHEST):  # each estimate of the step reaches further
        near = spans[spans <= (reach + 0.5) * step]
        if (counts := np.rint(near / step)).any():
            step = counts @ near / (counts @ counts)
    ties = len(times) - len(distinct)
    if len(near) < 3 or not lie_on_ticks(near, step) or len(near) + ties < _FEWEST:
        return None
    near = near + distinct[0]
    if lie_on_ticks(near, step) and (counts := np.rint(near / step)).all():
        step = counts @ near / (counts @ counts)
    short = (float(f"{step:.{digits}g}") for digits in range(1, 13))
    return next(s for s in short if abs(s - step) <= step * min(_DIGITS, 1e-2 * step / near[-1]))


def choose_tick(times: np.ndarray, dt: float | None) -> tuple[float, list[str]]:
    """The tick to use for these arrivals, and any warnings. `dt` is None if the user gave none."""
    tick = detect_tick(times)
    grid = f"on a grid of {tick:.8g}" if tick else ""
    if dt is None and tick:
        return tick, [
            f"The times lie {grid}, so they are read as with --dt {tick:.8g}: each is the end of "
            "the tick in which its particle arrived."
        ]
    if not dt:
        if tick:
            return 0.0, [f"The times lie {grid}, yet are judged as continuous. Check --dt."]
        sample = times[times < times.max(initial=0)][:_MOST_LOOKED_AT]
        if dt is None and 1 < len(np.unique(sample)) < 0.1 * len(sample):
            return 0.0, ["Many times are equal. If they were recorded in frames, give --dt."]
        return 0.0, []
    if not lie_on_ticks(times[times < times.max(initial=0)], dt):
        return dt, [
            f"The times do not lie on ticks of {dt:g}{f', but {grid}' * bool(tick)}. Each is moved "
            "up to the end of its tick. Check --dt and its unit."
        ]
    # A grid of two ticks is no sign of a mistake, since at α = 1 a walk arrives on every second tick.
    if tick and tick > 2.5 * dt:
        return dt, [f"The times lie {grid}, which is coarser than {dt:g}. Check --dt and its unit."]
    return dt, []
