"""The survival from different starts, against the time that puts them on one curve."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from fptsweep.figures.toolkit import curve_scales, labels, series, style, traces
from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData, is_far_tail

_MOST_ALPHAS, _MARKERS = 4, "os^Dv"
_SCALE_FREE = {"process", "alpha", "x0", "dt", "diffusivity", "sampler", "target"}


def _chosen(data: SweepData) -> pd.DataFrame:
    """The points whose only length is x0. Any further key may bring a scale of its own."""
    points = data.points
    rows = points[points.exponent_theory.notna() & (points.x0 > 0) & (points.particles > 0)]
    plain = [set(point.model.settings()) <= _SCALE_FREE for point in rows["_point"]]
    rows = rows[np.array(plain, bool) & ~is_far_tail(rows)]
    rows = rows[rows["dt"] == rows.groupby(["_look", "alpha", "x0"])["dt"].transform("min")]
    rows = rows[rows.groupby(["_look", "alpha"]).x0.transform("nunique") > 1]
    for key, most in (("alpha", _MOST_ALPHAS), ("x0", len(_MARKERS))):
        rows = rows[rows[key].isin(series.evenly_chosen(np.unique(rows[key]), most))]
    return rows.drop_duplicates(["_look", "alpha", "x0"])


def collapse_plot(data: SweepData) -> Iterator[Picture]:
    rows = _chosen(data)
    if rows.empty:
        return
    looks, alphas, starts = (sorted(set(rows[key])) for key in ("_look", "alpha", "x0"))
    inches = style.COLUMN if len(looks) == 1 else style.PAGE, 2.6
    figure, grid = style.canvas(1, len(looks), inches, sharey=True)
    colours, everything = style.shades(len(alphas)), []
    open_symbol = {"linestyle": "none", "markerfacecolor": "none"}
    for axes, look in zip(grid[0], looks, strict=True):
        extents = []
        for _, row in rows[rows["_look"] == look].iterrows():
            start = row.x0 if np.isnan(row.x0_lattice) else row.x0_lattice
            unit, place = start ** (2 * row.alpha) / row.diffusivity, starts.index(row.x0)
            colour, trace = colours[alphas.index(row.alpha)], traces.trace_of(data, row)
            line = {"color": colour, "linewidth": style.width(0.7)}
            dots = {"color": colour, "marker": _MARKERS[place]} | open_symbol
            some = traces.evenly_spaced(max(20 // len(starts), 6), place / len(starts))
            trace.draw(axes, "survival", line, dots, some, unit)
            t, values = trace.extent("survival")
            extents.append((t / unit, values))
        curve_scales.hold_times(axes, extents)
        axes.set_title(LOOKS[look].name)
        everything += extents
    curve_scales.hold_values(grid[0, 0], everything)
    series.label_axes(grid, r"scaled time $Dt/x_0^{2\alpha}$", "survival $S$")
    by_alpha = [
        style.swatch(labels.clause("alpha", alpha, tex=True), colour)
        for alpha, colour in zip(alphas, colours, strict=True)
    ]
    by_start = [
        Line2D([], [], label=_start(part), color=style.GUIDE, marker=marker, **open_symbol)
        for part, marker in zip(series.split(rows, ["x0"]), _MARKERS, strict=False)
    ]
    style.legend(figure, by_alpha, by_start)
    yield Picture(
        "collapse",
        figure,
        "Against the scaled time, the survival from every start falls on one curve for each α. "
        "Lines are exact. Each point is shown at its smallest Δt, and a lattice is scaled by the "
        "start at its own site.",
    )


def _start(rows: pd.DataFrame) -> str:
    return labels.clause("x0", rows.x0.iloc[0], tex=True) + labels.moved_start(rows)
