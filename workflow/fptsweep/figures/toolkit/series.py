"""Which keys tell a figure's rows apart, and how each is shown: by symbol, colour or panel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fptsweep.figures.toolkit import labels, style
from fptsweep.figures.toolkit.labels import KEYS
from fptsweep.figures.toolkit.looks import LOOKS, Look
from fptsweep.figures.toolkit.style import GUIDE, PALETTE

Item = TypeVar("Item")
Group = list[str]  # keys that change together

_MOST_COLOURS, _MOST_MIXED, _MOST_PANELS = 10, 4, 6


def evenly_chosen(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many items, evenly spread from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[place] for place in places]


def count(rows: pd.DataFrame, keys: Sequence[str]) -> int:
    """The number of distinct combinations of these keys' values. An empty cell is a value."""
    codes = [pd.factorize(rows[key].array)[0].tolist() for key in keys]
    return len(set(zip(*codes, strict=True))) if keys else 1


def split(rows: pd.DataFrame, keys: Sequence[str]) -> list[pd.DataFrame]:
    """The rows of each combination of these keys' values, in numeric order."""
    order = ["_rank" if key == "potential" else key for key in keys]
    return [part for _, part in rows.groupby(order, dropna=False)] if keys else [rows]


def _sets_law(key: str) -> bool:
    return key not in KEYS or KEYS[key].sets_law


def varying(rows: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """The keys that tell the rows apart. One that does not set the law, such as `sampler`, counts
    only if some rows differ in nothing else."""
    changing = [key for key in keys if count(rows, [key]) > 1]
    found = list(filter(_sets_law, changing))
    for key in changing:
        if key not in found and count(rows, ["_look", *found, key]) > count(
            rows, ["_look", *found]
        ):
            found.append(key)
    return found


def goes_with_look(rows: pd.DataFrame, key: str) -> bool:
    """Whether the key has one value for each process."""
    return count(rows, ["_look", key]) == count(rows, ["_look"])


def keys_of_processes(rows: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """The varying keys that change with the process alone, such as a flight's own time step."""
    return [key for key in varying(rows, keys) if goes_with_look(rows, key)]


def groups(rows: pd.DataFrame, keys: Sequence[str]) -> list[Group]:
    """The varying keys that do not go with the process, in groups that change together."""
    found: list[Group] = []
    skipped = keys_of_processes(rows, keys)
    for key in varying(rows, keys):
        if key not in skipped:
            own = count(rows, [key])
            tied = (g for g in found if own == count(rows, g) == count(rows, [*g, key]))
            if group := next(tied, None):
                group.append(key)
            else:
                found.append([key])
    return found


def tied_to(rows: pd.DataFrame, keys: Sequence[str], key: str) -> Group:
    """The key, with those that change together with it."""
    return next((group for group in groups(rows, keys) if key in group), [key])


def keys_in(chosen: Sequence[Group]) -> list[str]:
    return [key for group in chosen for key in group]


def constant_keys(rows: pd.DataFrame, keys: Sequence[str], *shown: str) -> list[str]:
    """The keys that have one value in all the rows: any of `shown`, and others unless at a default."""
    row = rows.iloc[0]
    return [
        key
        for key in keys
        if (key in shown or (_sets_law(key) and labels.is_set(row, key)))
        and count(rows, [key]) == 1
    ]


def groups_by_axis_rank(rows: pd.DataFrame, keys: Sequence[str]) -> list[Group]:
    """The groups, with the best for an x axis first: numbers before words, and many values before few.

    Within a group, the best key comes first.
    """

    def rank(key: str) -> tuple[bool, float]:
        return not is_numeric(rows[key]), KEYS[key].axis_order if key in KEYS else -math.inf

    found = [sorted(group, key=rank) for group in groups(rows, keys)]
    return sorted(found, key=lambda g: (rank(g[0])[0], -count(rows, g), rank(g[0])[1]))


def is_numeric(cells: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(cells) and bool(np.isfinite(cells.astype(float)).all())


def is_whole(column: str) -> bool:
    """Whether a column takes whole numbers only, as `searchers` and `dimension` do."""
    return column == "n_tail" or (column in KEYS and KEYS[column].type is int)


@dataclass(frozen=True)
class Series:
    rows: pd.DataFrame
    look: Look
    colour: Any  # None stands for the process's own colour
    place: int  # the index of its colour in the arrangement


@dataclass(frozen=True)
class Arrangement:
    """How rows are shared among symbols, colours and panels.

    `rows` are those that are drawn. Their column `_place` is an index into `colours`. The three
    lists name the keys that change with the process, with the colour and with the panel.
    """

    rows: pd.DataFrame
    look_keys: list[str]
    colour_keys: list[str]
    panel_keys: list[str]
    colours: list[Any]
    note: str  # the caption's sentence on the rows that were left out

    def panels(self) -> list[pd.DataFrame]:
        return split(self.rows, self.panel_keys)

    def in_panels(self) -> "Arrangement":
        """The same rows with a panel for each colour, if there are three colours at most."""
        if self.panel_keys or len(self.colours) > 3:
            return self
        rows = self.rows.assign(_place=0)
        return replace(self, rows=rows, colour_keys=[], panel_keys=self.colour_keys, colours=[None])

    def unmeasured(self) -> "Arrangement":
        """The same rows without particles, for the legend of a figure of exact values alone."""
        return replace(self, rows=self.rows.assign(particles=0))

    def series(self, rows: pd.DataFrame) -> list[Series]:
        return [
            Series(part, LOOKS[part["_look"].iloc[0]], self.colours[place], place)
            for part in split(rows, ["_look", "_place"])
            for place in [int(part["_place"].iloc[0])]
        ]

    def colour_entries(self, *, starts: bool = True) -> list[Line2D]:
        if not self.colour_keys:
            return []
        return [
            style.swatch(
                labels.describe(part.iloc[0], self.colour_keys, tex=True)
                + labels.moved_start(part) * starts,
                colour,
            )
            for part, colour in zip(split(self.rows, ["_place"]), self.colours, strict=True)
        ]

    def look_name(self, rows: pd.DataFrame) -> list[str]:
        """The name of these rows' process, and the settings that only it has."""
        own = [key for key in self.look_keys if labels.is_set(rows.iloc[0], key)]
        return [LOOKS[rows["_look"].iloc[0]].name, *labels.clauses(rows.iloc[0], own, tex=True)]

    def look_entries(
        self, *, lines: str = "exact", starts: bool = True, exact_symbols: bool = False
    ) -> list[Line2D]:
        """The legend's entries for the processes. `lines` names the lines, and is empty if there
        are none. With `exact_symbols`, exact values are drawn as symbols and not as dashes."""
        found, parts = [], split(self.rows, ["_look"])
        for part in parts:
            look = LOOKS[part["_look"].iloc[0]]
            colour = GUIDE if self.colour_keys else self.colours[0]
            text = ", ".join(self.look_name(part))
            text += labels.moved_start(part) if starts and not self.colour_keys else ""
            dots, curve, measured = look.points(colour), look.curve(colour), part.particles.any()
            if lines == "exact" and measured and part.absorbed_fraction_theory.isna().all():
                found.append(Line2D([], [], label=text, **dots))  # it has no law, and so no line
                continue
            if measured and lines and len(parts) == 1:
                return [Line2D([], [], label=text, **dots), Line2D([], [], label=lines, **curve)]
            if measured or exact_symbols:
                options = dots | curve if lines else dots
            else:
                options = curve if lines else style.dash(curve["color"])
            label = text if measured else f"{text}, {lines or 'exact'}"
            found.append(Line2D([], [], label=label, **options))
        return found

    def settings(self, keys: Sequence[str], *shown: str, tex: bool = False) -> list[str]:
        """What all the rows that are drawn have in common."""
        own = [key for key in constant_keys(self.rows, keys, *shown) if key not in self.colour_keys]
        return labels.clauses(self.rows.iloc[0], own, tex=tex)

    def grid(self) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]], np.ndarray]:
        """A figure with a titled panel for each part of the rows, and its axes as an array."""
        parts = self.panels()
        figure, grid = style.panel_grid(len(parts), sharex=True, sharey=True)
        across = grid.shape[1]
        panels = list(zip(grid.flat, parts, strict=False))
        for axes, part in panels:
            style.set_heading(
                axes, labels.clauses(part.iloc[0], self.panel_keys, tex=True), 1 / across
            )
        return figure, panels, grid


def _is_few(rows: pd.DataFrame, keys: list[str], most_colours: int, most_panels: int) -> bool:
    """Whether every mixture of these keys can have a colour of its own."""
    if most_panels == 1:
        return count(rows, keys) <= most_colours
    return count(rows, ["_look", *keys]) <= _MOST_MIXED


def arrange(
    rows: pd.DataFrame,
    keys: Sequence[str],
    along: Sequence[str] = (),
    by: Sequence[str] = (),
    most_colours: int = _MOST_COLOURS,
    most_panels: int = _MOST_PANELS,
) -> Arrangement:
    """Give the keys that vary to colours and panels, and leave rows out if there are too many.

    `along` names the keys of the x axis, and `by` those that must set the colour.
    """
    free = [group for group in groups(rows, keys) if not set(group) & set(along)]
    free.sort(key=lambda group: -count(rows, group))
    if by:
        asked = [key for key in by if key != "process"]
        colour_keys = list(dict.fromkeys(asked + keys_in([g for g in free if set(g) & set(by)])))
    elif len(free) < 2 or _is_few(rows, keys_in(free), most_colours, most_panels):
        colour_keys = [key for key in keys if key in keys_in(free)]
    else:
        colour_keys = free[0]
    panel_keys = [key for key in keys if key in keys_in(free) and key not in colour_keys]
    look_keys = [key for key in keys_of_processes(rows, keys) if key not in (*along, *colour_keys)]
    total = len(rows)
    rows = pd.concat(evenly_chosen(split(rows, panel_keys), most_panels))
    parts = evenly_chosen(split(rows, colour_keys), most_colours)
    rows = pd.concat(part.assign(_place=place) for place, part in enumerate(parts))
    ordered = sum(bool(set(group) & set(colour_keys)) for group in free) <= 1
    if not colour_keys:
        colours = [None]
    elif ordered or len(parts) > len(PALETTE):
        colours = style.shades(len(parts))
    else:
        colours = list(PALETTE[: len(parts)])
    note = f" Drawn: {len(rows):,} of {total:,} points." * (len(rows) < total)
    return Arrangement(rows, look_keys, colour_keys, panel_keys, colours, note)


def arrange_in_one_panel(
    rows: pd.DataFrame, keys: Sequence[str], along: Sequence[str] = (), by: Sequence[str] = ()
) -> Arrangement:
    """Leave no row out, and give every mixture of the other keys a colour, in the order of `by`."""
    others = keys_in([group for group in groups(rows, keys) if not set(group) & set(along)])
    return arrange(rows, keys, along, [*by, *others], most_colours=len(rows))


def label_axes(grid: np.ndarray, x: str, y: str) -> None:
    """Label the x axis under each column of panels, and the y axis beside each row."""
    for column in grid.T:
        [axes for axes in column if axes.get_visible()][-1].set_xlabel(x)
    for axes in grid[:, 0]:
        axes.set_ylabel(y)


def in_caption(settings: Sequence[str]) -> str:
    """The settings as the end of a sentence in a caption."""
    return f", at {', '.join(settings)}" if settings else ""
