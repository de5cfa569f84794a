"""Paths of single particles: the picture of the paper's idea, and a few trajectories of a sweep."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fptsweep.errors import InputError
from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.style import GUIDE, PAGE, PALETTE, Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.model import FLIGHT, WALK, Model
from fptsweep.model.point import Point
from fptsweep.paper.path import touching_path

_PATHS, _MOST_PANELS = 5, 6
_FEWEST_TICKS, _MOST_TICKS, _CONTINUUM_TICKS = 20, 20_000, 400
_MARKS = {  # each boolean column of a trajectory, with its label and its symbol
    "absorbed": ("absorbed", "X"),
    "reset": ("reset", "v"),
    "dead": ("died", "o"),
}


def _wall(axes: Axes, place: float, beyond: float) -> None:
    axes.axhspan(place, beyond, color=GUIDE, alpha=0.18, linewidth=0)
    axes.axhline(place, color=style.ink(), linewidth=style.width(1))


def walk_and_flight_paths(seed: int) -> Figure:
    """One simulated walk inside its ticks, beside the flight through the same points."""
    sites, ends = touching_path(seed)
    ticks, hit = np.arange(len(ends)), int(np.argmax(sites == 0))
    time = np.interp(np.arange(len(sites)), ends, ticks)
    figure, ((left, right),) = style.canvas(1, 2, (PAGE, 2.6), sharex=True, sharey=True)
    bottom, top = -13, sites.max() + 12
    walk, flight = LOOKS[WALK].colour, LOOKS[FLIGHT].colour
    dots = {"marker": "o", "markersize": style.size(1.5), "linestyle": "none", "zorder": 4}
    dots |= {"color": style.ink(), "clip_on": False}
    path = {"color": walk, "linewidth": style.width(0.6)}
    jumps = {"color": flight, "linewidth": style.width(1.3), "linestyle": LOOKS[FLIGHT].line}

    left.plot(time[: hit + 1], sites[: hit + 1], **path)
    left.plot(time[hit:], sites[hit:], alpha=0.25, **path)
    left.plot(ticks[ends < hit], sites[ends[ends < hit]], **dots)
    left.plot(ticks[ends > hit], sites[ends[ends > hit]], alpha=0.25, **dots)
    left.plot(
        time[hit], 0, "X", color=walk, markeredgecolor="white", markersize=style.size(3.2), zorder=5
    )
    left.text(
        time[hit], 0.6 * bottom, "absorbed", color=walk, weight="bold", ha="center", va="center"
    )
    left.set(title="The compounded walk touches the wall inside a tick", ylabel="position $x$")

    right.plot(ticks, sites[ends], **jumps)
    right.plot(ticks, sites[ends], **dots)
    right.text(
        ticks[-1], sites[ends[-2:]].max() + 4, "lives on", color=flight, weight="bold", ha="right"
    )
    right.set_title("The Lévy flight through the same points does not")

    for axes in (left, right):
        _wall(axes, 0, bottom)
        axes.vlines(ticks[1:], 0, top, color=GUIDE, alpha=0.25, linewidth=style.width(0.5))
        axes.text(0.15, 0.6 * bottom, "wall", color=GUIDE, va="center")
        axes.set(xlabel=r"time $t/\Delta t$", xticks=ticks, xlim=(0, ticks[-1] + 0.2))
        axes.set(ylim=(bottom, top), yticks=[0, sites[0]], yticklabels=["0", "$x_0$"])
    keys = [
        Line2D([], [], label="position at the end of a tick", **dots),
        Line2D([], [], label="every step of the walk", color=walk),
        Line2D([], [], label="jump of the flight", **jumps),
    ]
    style.legend(figure, keys)
    return figure


def _paths_of(row: pd.Series) -> tuple[Model, pd.DataFrame]:
    """A row's paths over a few median times. The continuum is shown by a model with short ticks."""
    from fptsweep.sampling.trajectories.table import trajectories  # other figures need no compiler

    point: Point = row["_point"]
    model = replace(point.model, sampler="auto")
    medians = [row["median_theory"], row["median"], model.time_scale, model.dt]
    end = min(4 * next(time for time in medians if 0 < time < np.inf), point.t_max)
    if not model.dt:
        for ticks in (_CONTINUUM_TICKS, _CONTINUUM_TICKS // 4):  # a fine lattice may be too large
            with suppress(InputError):
                model = replace(model, dt=float(f"{end / ticks:.1g}"))
                break
    end = min(max(end, _FEWEST_TICKS * model.dt), _MOST_TICKS * model.dt)
    return model, trajectories(model, _PATHS, end, point.seed)


def _draw_paths(axes: Axes, model: Model, paths: pd.DataFrame) -> None:
    """Draw the paths and the walls. The view follows the typical path, and a long jump leaves it."""
    if model.length is None:
        typical = paths.x.clip(0, 1e300).groupby(paths.particle).max().median()
        top = 1.05 * min(paths.x.max(), 4 * typical) or 1.0
    else:
        top = model.last_site * model.dx if model.on_lattice else model.length
    low, high = -0.08 * top, 1.08 * top
    for colour, (_, path) in zip(PALETTE, paths.groupby("particle"), strict=False):
        x = path.x.clip(low / 2, 10 * top if model.length is None else top - low / 2)
        axes.plot(path.t, x, color=colour, linewidth=style.width(0.7), drawstyle="steps-post")
        for column in _MARKS.keys() & set(path):
            marked = path[column].to_numpy()
            axes.plot(path.t[marked], x[marked], color=colour, **_mark(column))
    _wall(axes, 0, low)
    if model.length is not None:
        _wall(axes, top, high)
    axes.set(xlim=(0, None), ylim=(low, high))


def _mark(column: str) -> dict:
    size = style.size(1.1 if column == "reset" else 1.7)
    options = {"marker": _MARKS[column][1], "markersize": size, "linestyle": "none", "zorder": 3}
    return options | ({"markerfacecolor": "white"} if column == "dead" else {})


def _is_named(row: pd.Series, key: str) -> bool:
    """A panel's title leaves out the keys that are at their defaults."""
    return key == "process" or labels.is_set(row, key)


def trajectories_plot(data: SweepData) -> Iterator[Picture]:
    """A few paths of a few of the sweep's points."""
    keys = series.varying(data.points, ["process", *data.keys])
    rows = pd.concat(series.evenly_chosen(series.split(data.points, keys), _MOST_PANELS))
    figure, grid = style.panel_grid(len(rows))
    marks, notes = set(), []
    for axes, (_, row) in zip(grid.flat, rows.iterrows(), strict=False):
        clauses = labels.clauses(row, [key for key in keys if _is_named(row, key)], tex=True)
        try:
            model, paths = _paths_of(row)
        except InputError as error:
            style.remark(axes, "no paths can be drawn", blank="xy", height=0.5)
            notes.append(f" A panel is empty, since {error}")
        else:
            _draw_paths(axes, model, paths)
            marks |= set(paths)
            if model.dt != row["dt"]:
                clauses.append(f"drawn with {labels.clause('dt', model.dt, tex=True)}")
        style.set_heading(axes, clauses, 1 / grid.shape[1])
    series.label_axes(grid, "time $t$", "position $x$")
    style.set_heading(
        figure, labels.clauses(rows.iloc[0], series.constant_keys(data.points, data.keys), tex=True)
    )
    style.legend(
        figure,
        [
            style.swatch(text, GUIDE, **_mark(name))
            for name, (text, _) in _MARKS.items()
            if name in marks
        ],
    )
    shown = f" Drawn: {len(rows)} of {len(data.points):,} points." * (len(rows) < len(data.points))
    caption = (
        f"The positions of {_PATHS} particles at the ends of their ticks. The walls are shaded. A walker "
        "can be absorbed far from where it was last seen, since it moves inside a tick too."
    )
    yield Picture("trajectories", figure, caption + shown + "".join(dict.fromkeys(notes)))
