"""The scales on which curves are drawn against time, and the limits and ticks of their axes."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from fptsweep.figures.toolkit import style
from fptsweep.figures.toolkit.exact_lines import Curve
from fptsweep.figures.toolkit.sweep_data import finite_moments

# The last is logarithmic near 1, and logarithmic in the logarithm far from it.
LINEAR, LOG, DOUBLE_LOG = "linear", "log", "double log"
_DOUBLE_LOG_TICKS = (-300, -100, -30, -10, -3, 0, 3, 10, 30, 100, 300)  # powers of ten
_LONG_TIME = 1e12  # up to which a plain logarithmic scale will do
_LEAST_POWER, _GREATEST_POWER = -307.0, 308.0  # of ten, that a float holds


def time_scale(rows: pd.DataFrame) -> str:
    """The scale of time on which these rows' tails are straight.

    In the open plane the survival falls as 1/ln t, so its times span 300 decades. An exponential
    tail is straight on a linear scale, but only while the rows' times are of one size.
    """
    moments, medians = finite_moments(rows), rows.median_theory.fillna(rows["median"])
    if ((moments == 0) & (rows.t_max > _LONG_TIME)).any():
        return DOUBLE_LOG
    return LOG if moments.min() < np.inf or medians.max() > 30 * medians.min() else LINEAR


def value_scale(name: str, time: str) -> str:
    """The scale of the survival or the density. A density spans as many decades as its times."""
    return DOUBLE_LOG if (name, time) == ("density", DOUBLE_LOG) else LOG


def to_place(values: Any, scale: str) -> np.ndarray:
    """Where values stand along an axis of this scale, up to a factor."""
    if scale == LINEAR:
        return np.asarray(values)
    powers = np.log10(np.maximum(values, 10**_LEAST_POWER))
    return np.arcsinh(powers / 3) if scale == DOUBLE_LOG else powers


def from_place(places: Any, scale: str) -> np.ndarray:
    """The inverse of `to_place`."""
    if scale == LINEAR:
        return np.asarray(places)
    powers = 3 * np.sinh(np.clip(places, -6, 6)) if scale == DOUBLE_LOG else places
    return 10.0 ** np.clip(powers, _LEAST_POWER, _GREATEST_POWER)


def evenly(first: float, last: float, count: int, scale: str) -> np.ndarray:
    """Values that stand at equal distances on this scale."""
    low, high = to_place([first, last], scale)
    inner = from_place(np.linspace(low, high, count)[1:-1], scale)
    return np.concatenate([[first], inner, [last]])


def hold_times(axes: Axes, extents: list[Curve], scale: str = LOG, *, ticks: bool = True) -> None:
    """Fit the x axis around the times of these curves."""
    _hold(axes, "x", np.concatenate([t for t, _ in extents]), scale, ticks)


def hold_values(axes: Axes, extents: list[Curve], scale: str = LOG, *, ticks: bool = True) -> None:
    """Fit the y axis around the values of these curves. Exact lines may run on beyond it."""
    _hold(axes, "y", np.concatenate([values for _, values in extents]), scale, ticks)


def _hold(axes: Axes, which: str, values: np.ndarray, scale: str, ticks: bool) -> None:
    if not len(values):
        return
    set_limits, set_scale = (getattr(axes, f"set_{which}{name}") for name in ("lim", "scale"))
    if scale == LINEAR:
        set_limits(0, 1.04 * values.max())
        return
    low, high = to_place([values.min(), values.max()], scale)
    room = max(0.04 * (high - low), 0.12 if scale == LOG else 0.04)
    # The limits come first, since Matplotlib's own margins overflow around a value of 1e300.
    set_limits(*from_place(np.array([low - room, high + room]), scale))
    axis = getattr(axes, f"{which}axis")
    if scale == LOG:
        set_scale("log")
        if ticks:
            style.log_ticks(axis)
        return
    functions = (lambda v: to_place(v, scale)), (lambda u: from_place(u, scale))
    set_scale("function", functions=functions)
    axis.set_major_locator(FixedLocator([math.pow(10, power) for power in _DOUBLE_LOG_TICKS]))
    axis.set_major_formatter(FuncFormatter(style.power_label))
    axis.set_minor_locator(NullLocator())
