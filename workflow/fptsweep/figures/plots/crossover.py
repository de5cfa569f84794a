"""The crossover of a walk with a cut-off, from its own exponent to that of ordinary diffusion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fptsweep.figures.toolkit import curve_scales, series, style, traces
from fptsweep.figures.toolkit.style import GUIDE, Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.statistics.tail.fit import Z95
from fptsweep.theory.tails import PowerLaw, tail_of

_FEWEST_EVENTS = 30  # behind each measured exponent
_SPAN = 3.0  # the ratio of the two times between which an exponent is measured
_GUIDES = {  # the dashes of each exponent's guide lines, by its label
    r"exponent $1 + 1/(2\alpha)$, before the cut-off": ":",
    "exponent $3/2$, after it": (0, (4, 2)),
}


def _local_exponents(t: np.ndarray, survival: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The times between neighbouring points, and 1 − d ln S/d ln t there."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(t[1:] * t[:-1]), 1 - np.diff(np.log(survival)) / np.diff(np.log(t))


def _measured_exponents(bins: pd.DataFrame) -> tuple[np.ndarray, ...]:
    """Times, exponents and the ends of their 95% intervals, from stretches that share no events."""
    bins = bins.dropna(subset="survival")
    bins = bins[~np.floor(np.log(bins.t) / np.log(_SPAN)).duplicated()]
    t, alive = bins.t.to_numpy(), (bins.survival * bins.particles).to_numpy()
    middle, exponent = _local_exponents(t, alive)
    margin = Z95 * np.sqrt(np.diff(1 / alive)) / np.diff(np.log(t))
    enough = -np.diff(alive) >= _FEWEST_EVENTS
    return tuple(
        values[enough] for values in (middle, exponent, exponent - margin, exponent + margin)
    )


def _draw_slope(axes: Axes, curves: list[traces.Trace], exponent: float, line: dict) -> None:
    """Draw a guide beside the stretch of the exact curves whose local exponent comes nearest to it."""
    best, t_near, s_near = 0.1 * (exponent - 1), np.nan, np.nan
    for t, survival in (curve.lines["survival"] for curve in curves):
        misses = np.abs(_local_exponents(t, survival)[1] - exponent)
        misses[
            ~np.isfinite(misses) | (survival[1:] > 0.1) | (survival[1:] < axes.get_ylim()[0])
        ] = np.inf
        if len(misses) and misses.min() < best:
            best, t_near, s_near = misses.min(), t[misses.argmin()], survival[misses.argmin()]
    t = t_near * np.array([1 / 30, 3])
    # The curves bend upwards, so the late guide goes above them and the early one below.
    side = 2.5 if exponent == 1.5 else 1 / 2.5
    axes.plot(t, side * s_near * (t / t_near) ** (1 - exponent), **line)


def crossover_plot(data: SweepData) -> Iterator[Picture]:
    """The survival and its local exponent, for the walks whose power-law tail a cut-off changes."""
    models = [point.model for point in data.points["_point"]]
    rows = data.points[
        [
            bool(model.step_law.cutoff)
            and not model.modified_by
            and isinstance(tail_of(model), PowerLaw)
            for model in models
        ]
    ]
    if rows.empty:
        return
    arranged = series.arrange(rows, data.keys, most_colours=6, most_panels=1)
    figure, ((top,), (bottom,)) = style.canvas(2, 1, (style.COLUMN, 3.9), sharex=True)
    curves = []
    for one in arranged.series(arranged.rows):
        curves.append(curve := traces.trace_of(data, one.rows.iloc[0]))
        line = one.look.curve(one.colour)
        dots = one.look.points(one.colour) | {"markersize": style.size(0.8)}
        curve.draw(top, "survival", line, dots, traces.evenly_spaced(14, 0))
        bottom.plot(*_local_exponents(*curve.lines["survival"]), **line)
        style.with_errors(bottom, *_measured_exponents(pd.DataFrame(curve.bins)), **dots)
    extents = [curve.extent("survival") for curve in curves]
    curve_scales.hold_times(top, extents)
    curve_scales.hold_values(top, extents)
    early = 1 + 0.5 / arranged.rows.alpha.unique()
    keys = []
    for (label, dashes), exponents in zip(_GUIDES.items(), (early, [1.5]), strict=True):
        line = {"color": GUIDE, "linestyle": dashes}
        keys.append(Line2D([], [], label=label, **line))
        for exponent in exponents:
            _draw_slope(top, curves, exponent, line)
            bottom.axhline(exponent, **line)
    top.set_ylabel("survival $S(t)$")
    bottom.set(xlabel="time $t$", ylabel="local exponent", ylim=(1, 1 + 1.25 * (early.max() - 1)))
    figure.align_ylabels()
    style.set_heading(figure, arranged.settings(data.keys, tex=True))
    style.legend(figure, arranged.colour_entries(starts=False), keys)
    yield Picture(
        "crossover",
        figure,
        "The survival with a cut-off on a tick's steps, and below it the local exponent, 1 − d ln S/d ln t. "
        "Lines are exact, and symbols are measured, with 95% intervals. The walk shows its own exponent "
        f"only until the cut-off is felt, and its final exponent is 3/2.{arranged.note}",
    )
