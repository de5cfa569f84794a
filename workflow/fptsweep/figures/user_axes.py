"""`study.plot`: draw a sweep's quantity or curves on a user's own Axes, in the user's own style."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from fptsweep.errors import InputError, shown, suggestion
from fptsweep.figures.plots import curves, quantities
from fptsweep.figures.toolkit import curve_scales, labels, marks, series, style, traces
from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.quantity_axes import QuantityAxes
from fptsweep.figures.toolkit.series import Arrangement
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.model.point import Point
from fptsweep.sweep.config.parameters import used_in
from fptsweep.sweep.config.plots import read_by, read_key, read_y
from fptsweep.sweep.config.reading import PAPER_SWEEP
from fptsweep.sweep.config.study import Row, Sweep

if TYPE_CHECKING:
    from fptsweep.sweep.storage.results import Results

_TABLES = ("summary", "pooled", "curves", "pooled_curves")


def plot(
    study: "Results",
    y: str,
    x: str | None = None,
    by: str | Sequence[str] | None = None,
    sweep: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """See `Results.plot`. Nothing is drawn, and no figure is made, if an argument is refused."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}.")
    data = _sweep_data(study, _sweep_name(study.summary, sweep))
    parameters = data.sweep.parameters
    y = read_y(y, parameters, also=tuple(curves.LABELS))
    if y in curves.LABELS and x not in (None, "t"):
        raise InputError(f"the {y} is drawn against time. Leave x out, or pass by={shown(x)}.")
    x = None if x is None or y in curves.LABELS else read_key("x", x, parameters)
    colour_keys = [data.column(key) for key in read_by(by, x, parameters)]
    rows = data.rows(apart=[x or "", *colour_keys])
    if y in curves.LABELS:
        arranged = series.arrange_in_one_panel(rows, data.keys, by=colour_keys)
        axes = ax or _new_axes()
        entries = _draw_curves(axes, data, _with_unused_colours(arranged, axes), y)
    else:
        y = data.column(y)
        rows = _with_values(rows, y, data.sweep.name)
        keys = data.keys if x or colour_keys else data.axis_keys
        free = [key for key in keys if key not in colour_keys]
        x = data.column(x) if x else quantities.default_axis(rows, free)
        along = series.tied_to(rows, keys, x)
        arranged = series.arrange_in_one_panel(rows, keys, along, colour_keys)
        axes = ax or _new_axes()
        entries = _draw_quantity(axes, data, _with_unused_colours(arranged, axes), y, x)
    _add_legend(axes, entries)
    return axes


def _new_axes() -> Axes:
    from matplotlib import pyplot  # only here, since it chooses a backend

    return pyplot.subplots(layout="constrained")[1]


def _sweep_name(summary: pd.DataFrame, name: str | None) -> str:
    names = list(summary.sweep.unique())
    own = [one for one in names if one != PAPER_SWEEP["name"]] or names
    if name is None and len(own) > 1:
        raise InputError(
            f"this study has several sweeps: {', '.join(map(shown, names))}. "
            f"Choose one, as in sweep={shown(own[0])}."
        )
    if name is not None and str(name) not in names:
        raise InputError(f"this study has no sweep {shown(name)}. {suggestion(name, names)}")
    return own[0] if name is None else str(name)


def _sweep_data(study: "Results", name: str) -> SweepData:
    """Rebuild one sweep from the tables, since the config may have changed or be elsewhere."""
    tables = {table: getattr(study, table, pd.DataFrame()) for table in _TABLES}
    tables = {
        key: table[table.sweep == name] if len(table) else table for key, table in tables.items()
    }
    summary = tables["summary"]
    rows = tuple(
        Row(name, Point(study.model(row), row["t_max"], int(row["seed"])), row["particles"])
        for _, row in summary.drop_duplicates("samples").iterrows()
    )
    formulas = " ".join(summary.formula.dropna().unique()) if "formula" in summary else ""
    return SweepData(Sweep(name, rows, tuple(used_in(formulas, list(summary.columns)))), tables)


def _with_values(rows: pd.DataFrame, y: str, sweep: str) -> pd.DataFrame:
    known = rows.filter([y, f"{y}_theory"]).notna().any(axis=1)
    if not known.any():
        raise InputError(
            f"no row of the sweep {shown(sweep)} has a value of {labels.config_name(y)}, measured "
            "or exact. Choose another column."
        )
    return rows[known]


def _with_unused_colours(arranged: Arrangement, axes: Axes) -> Arrangement:
    """Change the colours if the axes already have them, so that two plots do not look alike."""
    taken = {to_rgba(line.get_color()) for line in axes.lines}
    own = arranged.colours
    if not arranged.colour_keys:
        own = [LOOKS[name].colour for name in set(arranged.rows["_look"])]
    cycle = (f"C{number}" for number in range(len(mpl.rcParams["axes.prop_cycle"])))
    unused = [colour for colour in cycle if to_rgba(colour) not in taken]
    if taken.isdisjoint(map(to_rgba, own)) or len(unused) < len(arranged.colours):
        return arranged
    return replace(arranged, colours=unused[: len(arranged.colours)])


def _draw_quantity(
    axes: Axes, data: SweepData, arranged: Arrangement, y: str, x: str
) -> list[Line2D]:
    drawing = QuantityAxes.of(arranged, y, x)
    used = drawing.draw([(axes, arranged.rows)])
    for which, scale in (("x", drawing.x), ("y", drawing.y)):
        if scale.kind == "names":  # numbers keep Matplotlib's ticks, which follow the user's limits
            scale.set_ticks(axes, which)
    axes.set(xlabel=labels.axis(x), ylabel=labels.axis(y))
    return drawing.legend_entries(used)


def _draw_curves(axes: Axes, data: SweepData, arranged: Arrangement, name: str) -> list[Line2D]:
    scale = curve_scales.time_scale(arranged.rows)
    if scale == curve_scales.LINEAR and axes.get_xscale() == "log":
        scale = curve_scales.LOG
    drawn = [
        (one, traces.trace_of(data, one.rows.iloc[0], scale))
        for one in arranged.series(arranged.rows)
    ]
    earlier = [axes.get_xlim(), axes.get_ylim()] if axes.has_data() else [(), ()]
    used = curves.draw_curves(axes, name, drawn, scale)
    extents = [trace.extent(name) for _, trace in drawn]
    curve_scales.hold_times(axes, extents, scale, ticks=False)
    curve_scales.hold_values(axes, extents, curve_scales.value_scale(name, scale), ticks=False)
    for which, ends in zip("xy", earlier, strict=True):  # what was there before stays in view
        kept = [*getattr(axes, f"get_{which}lim")(), *(end for end in ends if end > 0)]
        axes.set(**{f"{which}lim": (min(kept), max(kept))})
    axes.set(xlabel="time $t$", ylabel=curves.LABELS[name])
    return [*arranged.colour_entries(), *arranged.look_entries(), *marks.legend_entries(used)]


def _add_legend(axes: Axes, entries: list[Line2D]) -> None:
    """Put the legend inside the axes if it covers nothing there, and otherwise beside them.

    Its entries are added to the axes as empty lines, so that `ax.legend()` finds them again.
    """
    present = {(line.get_label(), to_rgba(line.get_color())) for line in axes.lines}
    for entry in entries:
        if (entry.get_label(), to_rgba(entry.get_color())) not in present:
            axes.add_line(entry)
    if style.covers_data(axes.legend(loc="best", fontsize="small"), axes):
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="small", borderaxespad=0)
