"""A sweep's figures of one quantity against one key: those that its rows suggest, and its `plots`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fptsweep.figures.plots.exponents import exponent_against_alpha
from fptsweep.figures.toolkit import labels, marks, series, style
from fptsweep.figures.toolkit.looks import has_usual_exponent
from fptsweep.figures.toolkit.marks import EXACT_LINE, LIMIT, Mark
from fptsweep.figures.toolkit.quantity_axes import QuantityAxes
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.statistics.summary.quantities import QUANTITIES as DECLARED
from fptsweep.sweep.config.plots import Plot
from fptsweep.text import counted, digest
from fptsweep.theory.tails import tail_of

_STATUS = {"exponent": "fit_status", "decay_rate": "decay_status", "mean": "mean_status"}
_LONGEST_NAME = 120


def _has(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows[column].notna() | rows[f"{column}_theory"].notna()


def _two_exits(rows: pd.DataFrame) -> pd.Series:
    return rows["_point"].map(lambda point: all(point.model.exits)).astype(bool)


def _all_leave(rows: pd.DataFrame) -> bool:
    """Whether all the particles arrive by t_max, so that the two walls' shares add up to 1."""
    return not (rows[["absorbed_fraction", "absorbed_fraction_theory"]] < 1 - 1e-4).any(axis=None)


def _may_miss_the_target(rows: pd.DataFrame) -> bool:
    """Whether some searchers die, or wander off in more than one dimension."""
    models = (point.model for point in rows["_point"])
    return any(model.death_rate or (model.dimension > 1 and model.escapes) for model in models)


# The rows for which each quantity has a meaning.
_MEANING: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "exponent": lambda rows: rows.exponent_theory.notna(),
    "decay_rate": lambda rows: _has(rows, "decay_rate") | rows.decay_status.notna(),
    "mean": lambda rows: _has(rows, "mean"),
    "median": lambda rows: _has(rows, "median"),
    "left_share": _two_exits,
    "right_share": lambda rows: _two_exits(rows) & (not _all_leave(rows[_two_exits(rows)])),
    "left_mean": lambda rows: _has(rows, "left_mean"),
    "right_mean": lambda rows: _has(rows, "right_mean"),
    "escaped_share": lambda rows: _has(rows, "escaped_share"),
    "absorbed_fraction": lambda rows: pd.Series(_may_miss_the_target(rows), rows.index),
}
QUANTITIES = tuple(_MEANING)  # those that get a figure without being asked for
_FITTED = ("exponent", "decay_rate")  # a fit is worth seeing even at a single point


def rows_with(data: SweepData, column: str) -> pd.DataFrame:
    """The points at which a quantity has a meaning."""
    return data.points[_MEANING[column](data.points)]


def default_axis(rows: pd.DataFrame, keys: Sequence[str]) -> str:
    """The numeric key with the most values, or else whatever tells the rows apart."""
    groups = series.groups_by_axis_rank(rows, keys)
    return groups[0][0] if groups else "process" if len(rows) > 1 else "alpha"


def quantity_plot(data: SweepData, column: str) -> Iterator[Picture]:
    rows = rows_with(data, column)
    if rows.empty:
        return
    x, measured = default_axis(rows, data.axis_keys), rows.particles.any()
    # Where the exact exponent depends on α alone, another axis would show nothing but the fits.
    usual = column == "exponent" and has_usual_exponent(rows).all()
    if usual and (x == "alpha" or not (measured and series.is_numeric(rows[x]))):
        yield exponent_against_alpha(rows, data.keys)
    elif len(rows) > 1 or column in _FITTED:
        picture, used = _picture(rows, data.axis_keys, Plot(column, x), column)
        tails = (tail_of(point.model) for point in data.points["_point"])
        if column == "mean" and (infinite := sum(tail.infinite_mean for tail in tails)):
            note = f" The mean is infinite at {counted(infinite, 'further point')}."
            picture = replace(picture, caption=picture.caption + note)
        has_a_line = EXACT_LINE in used or (LIMIT in used and x != "dt")
        if rows[column].notna().any() or not measured or column in _FITTED or has_a_line:
            yield picture


def asked_name(plot: Plot) -> str:
    name = f"{plot.y}_against_{plot.x}" + "".join(f"_by_{key}" for key in plot.by)
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}_{digest(name, 8)}"


def asked_plot(data: SweepData, plot: Plot) -> Iterator[Picture]:
    rows = data.rows(apart=(plot.x, *plot.by))
    yield _picture(rows, data.keys, data.resolved(plot), asked_name(plot))[0]


def _picture(
    rows: pd.DataFrame, keys: list[str], plot: Plot, name: str
) -> tuple[Picture, set[Mark]]:
    along = series.tied_to(rows, keys, plot.x)
    arranged = series.arrange(rows, keys, along, plot.by)
    declared = DECLARED.get(plot.y.removesuffix("_theory"))
    is_cut_short = np.isfinite(rows.t_max).any() and not _all_leave(rows)
    ends = ["t_max"] * bool(declared and declared.by_end_time and is_cut_short)
    if ends and series.count(rows, ends) > 1 and series.goes_with_look(rows, "t_max"):
        arranged = replace(arranged, look_keys=list(dict.fromkeys(arranged.look_keys + ends)))
    drawing = QuantityAxes.of(arranged, plot.y, plot.x)
    figure, panels, grid = arranged.grid()
    used = drawing.draw(panels)
    for axes, part in panels:
        if part[plot.y].isna().all() and drawing.exact(part).isna().all():
            where = f": see {_STATUS[plot.y]}" if plot.y in _STATUS else " in the summary"
            style.remark(axes, f"no point has a value{where}", "xy" * (len(panels) == 1))
    _finish_axes(grid, drawing)

    def settings(tex: bool) -> list[str]:
        ties = [labels.tie(rows, key, plot.x, tex=tex) for key in along if key != plot.x]
        return arranged.settings([key for key in keys if key != plot.x], *ends, tex=tex) + ties

    style.set_heading(figure, settings(True))
    style.legend(figure, drawing.legend_entries(used))
    return Picture(name, figure, _caption(drawing, settings(False), used)), used


def _finish_axes(grid: np.ndarray, drawing: QuantityAxes) -> None:
    x, y = drawing.x, drawing.y
    low, high = grid[0, 0].get_ylim()
    if (
        y.kind == "linear"
        and drawing.quantity.endswith(("_share", "_fraction"))
        and high - low > 0.6
    ):
        grid[0, 0].set_ylim(-0.02, 1.02)
    for axes in grid.flat:
        x.set_ticks(axes, "x")
        y.set_ticks(axes, "y")
    series.label_axes(grid, labels.axis(x.column), labels.axis(y.column))
    if y.column == "left_share" and y.kind == "linear" and _all_leave(drawing.arranged.rows):
        for axes in grid[:, -1]:
            other = axes.secondary_yaxis("right", functions=(lambda p: 1 - p, lambda p: 1 - p))
            other.set_ylabel(labels.axis("right_share"))


def _caption(drawing: QuantityAxes, settings: list[str], used: set[Mark]) -> str:
    rows, x, y = drawing.arranged.rows, drawing.x.column, drawing.y.column
    simulated = rows[rows.particles > 0]
    against = "α" if x == "alpha" else f"the {labels.noun(x)}"
    text = f"The {labels.noun(y)} against {against}{series.in_caption(settings)}."
    if f"{y}_low" in rows and simulated[f"{y}_low"].notna().any():
        text += " Symbols are simulations, with 95% intervals."
    if rows.samples.str.contains(";").any():
        text += " Seeds are pooled."
    text += marks.explained(used - {marks.EXACT_POINT} if drawing.symbols_for_exact else used)
    if missing := int(simulated[y].isna().sum()):
        why = f": see {_STATUS[y]}" if y in _STATUS else ""
        text += f" There is no value at {missing:,} of {counted(len(simulated), 'point')}{why}."
    return text + drawing.arranged.note
