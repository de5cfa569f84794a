"""How a column's values are laid along an axis."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from fptsweep.figures.toolkit import labels, series, style

_MOST_NAMES = 12
_LETTERS = 48  # of names that fit side by side under one panel


@dataclass(frozen=True)
class Scale:
    """The scale of one column. `kind` is linear, log, symlog or names.

    On a scale of names, the cells in `places` stand at 0, 1, 2 and so on.
    """

    column: str
    kind: str
    places: tuple[object, ...] = ()
    least: float = 0.0  # above 0, where a symlog axis turns logarithmic

    def of(self, rows: pd.DataFrame) -> np.ndarray:
        if self.kind != "names":
            return rows[self.column].to_numpy(float, na_value=np.nan)
        return np.array([self.places.index(_cell(cell)) for cell in rows[self.column]], float)

    def set_up(self, axes: Axes, which: str) -> None:
        options = {"linthresh": self.least, "linscale": 0.5} if self.kind == "symlog" else {}
        if self.kind in ("log", "symlog"):
            getattr(axes, f"set_{which}scale")(self.kind, **options)

    def set_ticks(self, axes: Axes, which: str) -> None:
        """Choose the ticks and their labels. Call this after the data are drawn."""
        axis = getattr(axes, f"{which}axis")
        if self.kind == "log":
            style.log_ticks(axis)
        elif self.kind == "symlog":
            low, high = np.log10([self.least, max(axis.get_data_interval())])
            powers = series.evenly_chosen(range(math.ceil(low), math.floor(high) + 1), 5)
            axis.set_major_locator(FixedLocator([0, *(10.0**power for power in powers)]))
            axis.set_major_formatter(FuncFormatter(style.power_label))
            axis.set_minor_locator(NullLocator())
        elif self.kind == "names":
            shown = series.evenly_chosen(range(len(self.places)), _MOST_NAMES)
            names = [labels.value(self.column, self.places[place], tex=True) for place in shown]
            letters = len(shown) * max(len(labels.value(self.column, p)) for p in self.places)
            slanted = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
            axis.set_ticks(shown, names, **slanted if which == "x" and letters > _LETTERS else {})
            axes.set(**{f"{which}lim": (-0.5, len(self.places) - 0.5)})
        elif series.is_whole(self.column):
            axis.set_major_locator(MaxNLocator(5, integer=True))
        else:
            axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))


def _cell(cell: object) -> object:
    return None if pd.isna(cell) else cell


def _names(rows: pd.DataFrame, column: str) -> Scale:
    cells = (part[column].iloc[0] for part in series.split(rows, [column]))
    return Scale(column, "names", tuple(map(_cell, cells)))


def _unevenness(values: np.ndarray) -> float:
    return float(np.diff(values).max() / np.ptp(values))


def for_key(rows: pd.DataFrame, key: str) -> Scale:
    """A key's scale. It is logarithmic if the values span a decade, and lie more evenly so."""
    if key == "seed" or not series.is_numeric(rows[key]) or series.count(rows, [key]) == 1:
        return _names(rows, key)
    values = np.unique(rows[key].to_numpy(float))
    positive = values[values > 0]
    wide = values[0] >= 0 and len(positive) > 1 and positive[-1] > 10 * positive[0]
    if key == "alpha" or not wide or _unevenness(np.log(positive)) > _unevenness(positive):
        return Scale(key, "linear")
    return Scale(key, "log" if values[0] > 0 else "symlog", least=positive[0])


def for_quantity(rows: pd.DataFrame, column: str, values: pd.Series, x: Scale) -> Scale:
    """A quantity's scale. It is logarithmic if the values span a wide range.

    A narrower range is enough if the scale of x is logarithmic, where a power law is then straight.
    """
    if not pd.api.types.is_numeric_dtype(rows[column]):
        return _names(rows, column)
    finite = values[np.isfinite(values)]
    share = column.removesuffix("_theory").endswith(("left_share", "right_share", "_fraction"))
    factor = 1000 if share else 4 if x.kind == "log" else 15
    wide = len(finite) and finite.max() > factor * finite.min() > 0
    return Scale(column, "log" if wide and not (rows[column] <= 0).any() else "linear")
