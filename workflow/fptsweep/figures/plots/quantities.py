"""One column of the summary against one key: estimates with their intervals, over exact lines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fptsweep.figures.plots.exponents import exponent_against_alpha
from fptsweep.figures.toolkit import exact_lines, labels, scales, series, style
from fptsweep.figures.toolkit.scales import Scale
from fptsweep.figures.toolkit.series import Arrangement, Series
from fptsweep.figures.toolkit.style import GUIDE, Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.model import Model
from fptsweep.sweep.config.plots import Plot
from fptsweep.text import counted, digest
from fptsweep.theory.half_line import mean, optimal_alpha

_STATUS = {"exponent": "fit_status", "decay_rate": "decay_status", "mean": "mean_status"}
_LONGEST_NAME = 120


def _has(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows[column].notna() | rows[f"{column}_theory"].notna()


def _two_exits(rows: pd.DataFrame) -> pd.Series:
    return rows["_point"].map(lambda point: all(point.model.exits)).astype(bool)


def _all_leave(rows: pd.DataFrame) -> bool:
    """Then one wall's share is the rest of the other's."""
    return not (rows[["absorbed_fraction", "absorbed_fraction_theory"]] < 1 - 1e-4).any(axis=None)


# The rows for which each quantity has a meaning.
_MEANING: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "exponent": lambda rows: rows.exponent_theory.notna(),
    "decay_rate": lambda rows: _has(rows, "decay_rate") | rows.decay_status.notna(),
    "mean": lambda rows: _has(rows, "mean"),
    "median": lambda rows: _has(rows, "median"),
    "left_share": _two_exits,
    "right_share": lambda rows: _two_exits(rows) & (not _all_leave(rows[_two_exits(rows)])),
    "escaped_share": lambda rows: _has(rows, "escaped_share"),
}
_EVEN_ALONE = ("exponent", "decay_rate")  # a fit is worth seeing at a single point


def quantity_plots(data: SweepData) -> Iterator[Picture]:
    """Each quantity against the key that has the most values."""
    for column, meaning in _MEANING.items():
        rows = data.points[meaning(data.points)]
        if rows.empty:
            continue
        groups, measured = series.by_breadth(rows, data.keys), rows.particles.any()
        x = groups[0][0] if groups else "process" if len(rows) > 1 else "alpha"
        if column == "exponent" and not (measured and groups and series.is_numeric(rows[x])):
            x = "alpha"  # on which alone the exact one depends
        if column == "exponent" and x == "alpha":
            yield exponent_against_alpha(rows, data.keys)
        elif len(rows) > 1 or column in _EVEN_ALONE:
            picture, marks = _picture(data, rows, Plot(column, x), column)
            if rows[column].notna().any() or not measured or _says_something(column, x, marks):
                yield picture


def _says_something(column: str, x: str, marks: set[str]) -> bool:
    """Of a figure with no estimate in it."""
    return column in _EVEN_ALONE or "line" in marks or ("limit" in marks and x != "dt")


def asked_plots(data: SweepData) -> Iterator[Picture]:
    for plot in data.sweep.plots:
        rows = data.rows(apart=(plot.x, *plot.by))
        name = f"{plot.y}_against_{plot.x}" + "".join(f"_by_{key}" for key in plot.by)
        if len(name) > _LONGEST_NAME:
            name = f"{name[:_LONGEST_NAME]}_{digest(name, 8)}"
        yield _picture(data, rows, data.resolved(plot), name)[0]


@dataclass(frozen=True)
class _Frame:
    """A plot with its scales. `quantity` is its y without `_theory`."""

    plot: Plot
    x: Scale
    y: Scale

    @property
    def quantity(self) -> str:
        return self.plot.y.removesuffix("_theory")

    def exact(self, rows: pd.DataFrame) -> pd.Series:
        return _column(rows, f"{self.quantity}_theory")


def _column(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows[name].astype(float) if name in rows else pd.Series(np.nan, rows.index)


def _frame(rows: pd.DataFrame, plot: Plot) -> _Frame:
    x = scales.across(rows, plot.x)
    values = _column(rows, plot.y.removesuffix("_theory") + "_theory")
    if pd.api.types.is_numeric_dtype(rows[plot.y]):
        values = values.fillna(_column(rows, plot.y))
    return _Frame(plot, x, scales.up(rows, plot.y, values, x))


def _picture(
    data: SweepData, rows: pd.DataFrame, plot: Plot, name: str
) -> tuple[Picture, set[str]]:
    keys = data.keys
    along = next((group for group in series.groups(rows, keys) if plot.x in group), [plot.x])
    arranged = series.arrange(rows, keys, along, plot.by)
    frame = _frame(arranged.rows, plot)
    figure, panels, grid = arranged.grid()
    frame.x.set_up(grid[0, 0], "x")
    frame.y.set_up(grid[0, 0], "y")
    placed = [(axes, one) for axes, part in panels for one in arranged.series(part)]
    marks = _draw_exact(placed, frame, arranged)
    for axes, one in placed:
        if plot.y == frame.quantity:
            marks |= _draw_measured(axes, one, frame, _shift(one, frame, arranged))
    for axes, part in panels:
        if part[plot.y].isna().all() and frame.exact(part).isna().all():
            where = f": see {_STATUS[plot.y]}" if plot.y in _STATUS else " in the summary"
            style.remark(axes, f"no point has a value{where}", "xy" * (len(panels) == 1))
    _finish_axes(grid, frame, arranged.rows)
    ends = ["t_max"] * (frame.quantity in exact_lines.BY_END_TIME and not _all_leave(rows))

    def settings(tex: bool) -> list[str]:
        ties = [labels.tie(rows, key, plot.x, tex=tex) for key in along if key != plot.x]
        return arranged.settings([key for key in keys if key != plot.x], *ends, tex=tex) + ties

    style.head(figure, settings(True))
    if frame.quantity != plot.y:
        arranged = arranged.unmeasured()
    looks = arranged.look_key(lines="exact" * ("line" in marks))
    named = marks if "line" in marks or arranged.rows.particles.any() else marks - {"dash"}
    extras = [_MARKS[mark][0]() for mark in _MARKS if mark in named]
    style.legend(figure, arranged.colour_key(), looks, extras)
    return Picture(name, figure, _caption(frame, arranged, settings(False), marks)), marks


def _finish_axes(grid: np.ndarray, frame: _Frame, rows: pd.DataFrame) -> None:
    first, plot = grid[0, 0], frame.plot
    low, high = first.get_ylim()
    if frame.y.kind == "linear" and frame.quantity.endswith("_share") and high - low > 0.6:
        first.set_ylim(-0.02, 1.02)
    for axes in grid.flat:
        frame.x.mark(axes, "x")
        frame.y.mark(axes, "y")
    series.name_axes(grid, *(labels.axis(name) for name in (plot.x, plot.y)))
    if plot.y == "left_share" and frame.y.kind == "linear" and _all_leave(rows):
        for axes in grid[:, -1]:
            other = axes.secondary_yaxis("right", functions=(lambda p: 1 - p, lambda p: 1 - p))
            other.set_ylabel(labels.axis("right_share"))


def _shift(one: Series, frame: _Frame, arranged: Arrangement) -> float:
    """Under a name, series stand side by side. On a scale of numbers they stay where they are."""
    if frame.x.kind != "names":
        return 0.0
    looks = [] if frame.plot.x == "process" else sorted(set(arranged.rows["_look"]))
    own = looks.index(one.rows["_look"].iloc[0]) if looks else 0
    count = len(arranged.colours) * max(len(looks), 1)
    return (one.place * max(len(looks), 1) + own - (count - 1) / 2) * min(0.15, 0.7 / count)


def _limit(colour: object) -> dict[str, object]:
    return {"color": colour, "linestyle": ":", "linewidth": style.width(0.9)}


def _bare(colour: object) -> dict[str, object]:
    return {"color": colour, "marker": "x", "linestyle": "none"}


def _least(colour: object) -> dict[str, object]:
    look = {"marker": "*", "markersize": style.size(2.3), "markerfacecolor": "white"}
    return {"color": colour, "linestyle": "none", "zorder": 3} | look


# Beside the symbols and lines of the processes: each mark's entry in the legend, and in the caption.
_MARKS: dict[str, tuple[Callable[[], Line2D], str]] = {
    "dash": (
        lambda: Line2D([], [], label="exact at that point", **style.dash(GUIDE)),
        " A dash is the exact value at its point.",
    ),
    "limit": (
        lambda: Line2D([], [], label=r"limit $\Delta t \to 0$", **_limit(GUIDE)),
        " Sites and ticks make that jump from point to point, about the dotted limit Δt → 0.",
    ),
    "bare": (
        lambda: Line2D([], [], label="no interval", **_bare(GUIDE)),
        " A cross has no interval, and may be far off: the summary says why.",
    ),
    "least": (
        lambda: Line2D([], [], label="least mean", **_least(GUIDE)),
        " A star marks the exact least mean.",
    ),
}


def _draw_measured(axes: Axes, one: Series, frame: _Frame, shift: float) -> set[str]:
    rows, column = one.rows, frame.plot.y
    x, y = frame.x.of(rows) + shift, frame.y.of(rows)
    dots = one.look.points(one.colour) | {"markersize": style.size(1 if len(rows) < 40 else 0.5)}
    if f"{column}_low" not in rows:
        axes.plot(x, y, **dots)
        return set()
    low, high = (_column(rows, f"{column}_{end}").to_numpy() for end in ("low", "high"))
    whole = np.isfinite(low) & np.isfinite(high)
    style.with_errors(axes, x[whole], y[whole], low[whole], high[whole], **dots)
    bare = np.isfinite(y) & ~whole
    if not bare.any():
        return set()
    axes.plot(x[bare], y[bare], **_bare(dots["color"]))
    return {"bare"}


def _draw_exact(
    placed: list[tuple[Axes, Series]], frame: _Frame, arranged: Arrangement
) -> set[str]:
    """A line where the exact value moves smoothly, and else a dash at each point."""
    values, first = frame.exact(arranged.rows).dropna().to_numpy(), placed[0][0]
    if not len(values):
        return set()
    transforms = first.xaxis.get_transform(), first.yaxis.get_transform()
    heights = transforms[1].transform(values)
    span = max(np.ptp(heights), 1e-3 * np.abs(heights).max(), 1e-12)
    known = [one.rows[frame.exact(one.rows).notna()] for _, one in placed]
    paths = [_path(rows, frame, transforms[1], span, arranged) for rows in known]
    allowances = iter(exact_lines.allowances([path for path in paths if path], frame.quantity))
    marks = set()
    for (axes, one), rows, path in zip(placed, known, paths, strict=True):
        line = path and exact_lines.line(path, frame.quantity, transforms, span, next(allowances))
        drawn = one.look.curve(one.colour)
        if path and line:
            axes.plot(*line, **_limit(drawn["color"]) if path.limit else drawn, zorder=1.5)
            marks |= {"limit" if path.limit else "line"} | _draw_least(axes, path, frame, drawn)
        if len(rows) and not (path and line and not path.limit):
            x = frame.x.of(rows) + _shift(one, frame, arranged)
            axes.plot(x, frame.exact(rows), **style.dash(drawn["color"]), zorder=1.6)
            marks.add("dash")
    return marks


def _path(
    rows: pd.DataFrame, frame: _Frame, y: object, span: float, arranged: Arrangement
) -> exact_lines.Path | None:
    x, quantity = frame.plot.x, frame.quantity
    if frame.x.kind == "names" or quantity not in exact_lines.BETWEEN or len(rows) < 2:
        return None
    path = exact_lines.Path(rows.sort_values(x), x)
    if not rows[x].is_unique or not path.is_defined(quantity):
        return None
    if not path.has_steps(quantity, y, span):
        return path
    same = arranged.rows["_look"] == rows["_look"].iloc[0]
    drawn_anyway = (
        x != "dt" and "dt" in arranged.colour_keys and 0 in set(arranged.rows["dt"][same])
    )
    return None if drawn_anyway else exact_lines.Path(path.rows, x, limit=True)


def _draw_least(axes: Axes, path: exact_lines.Path, frame: _Frame, drawn: dict) -> set[str]:
    """The best α, which is known for the continuum walk on the free half-line."""
    model: Model = path.rows["_point"].iloc[0].model
    if frame.quantity != "mean" or path.moving() != ["alpha"] or not model.free_half_line:
        return set()
    (best,) = optimal_alpha([model.x0])
    if not path.rows.alpha.min() <= best <= path.rows.alpha.max():
        return set()
    axes.plot(best, mean(best, model.x0) / model.diffusivity, **_least(drawn["color"]))
    return {"least"}


def _caption(frame: _Frame, arranged: Arrangement, settings: list[str], marks: set[str]) -> str:
    rows, (y, x) = arranged.rows, (frame.plot.y, frame.plot.x)
    simulated = rows[rows.particles > 0]
    against = f"the {labels.noun(x)}".replace("the index", "α")
    text = f"The {labels.noun(y)} against {against}{series.at(settings)}."
    if f"{y}_low" in rows and simulated[f"{y}_low"].notna().any():
        text += " Symbols are simulations, with 95% intervals."
    if rows.samples.str.contains(";").any():
        text += " Seeds are pooled."
    text += " Lines are exact." * ("line" in marks)
    text += "".join(words for mark, (_, words) in _MARKS.items() if mark in marks)
    if missing := int(simulated[y].isna().sum()):
        why = f": see {_STATUS[y]}" if y in _STATUS else ""
        text += f" There is no value at {missing:,} of {counted(len(simulated), 'point')}{why}."
    return text + arranged.note
