"""A quantity over two swept keys, where it changes along both."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize

from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.series import Group
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.figures.toolkit.typeset import tex_number

# What a map may show, best first: the measured column, and the exact one.
_MEASURES = {
    "continuum_gap": "continuum_gap",  # the measured gap would be a map of its noise
    **{name: f"{name}_theory" for name in ("decay_rate", "left_share", "mean", "median")},
    "absorbed_fraction": "absorbed_fraction_theory",
}
_LEAST_CHANGE = 0.02
_MOST_WRITTEN = 9, 8  # cells across and down that can each show their value
_LETTERS = 40  # that fit across a panel one column wide


def _slice(rows: pd.DataFrame, others: Sequence[str], axes: list[str]) -> pd.DataFrame:
    """The largest set of rows in which the other keys are constant.

    A row or a column of the map is left out if it has a single cell.
    """
    rows = max(series.split(rows, others), key=lambda part: (len(part), part.median_theory.count()))
    for key in axes:
        rows = rows[rows.groupby(["_look", key])[key].transform("size") > 1]
    return rows


def _changes(rows: pd.DataFrame, column: str, axes: list[str]) -> bool:
    values = rows[_MEASURES[column]].fillna(rows[column])
    for key in axes:
        lines = values.groupby([rows["_look"], rows[key]])
        if not (lines.max() > (1 + _LEAST_CHANGE) * lines.min()).any():
            return False
    return True


def _measure(rows: pd.DataFrame, axes: list[str]) -> str | None:
    """The column to show. An estimate that most points lack gives way to the next."""
    for measured, exact in _MEASURES.items():
        column = measured if rows.particles.any() else exact
        if measured == "continuum_gap" and not ("dt" in axes and rows["dt"].all()):
            continue
        if rows[column].notna().mean() > 0.6 and _changes(rows, measured, axes):
            return column
    return None


def map_plot(data: SweepData) -> Iterator[Picture]:
    points, keys = data.points, data.keys
    groups = series.groups_by_axis_rank(points, keys)
    if len(groups) < 2 or not series.is_numeric(points[groups[1][0]]):
        return
    across, up = axes = [group[0] for group in groups[:2]]
    others = series.keys_in(groups[2:])
    rows = _slice(points, others, axes)
    if (column := _measure(rows, axes) if len(rows) >= 4 else None) is None:
        return
    parts, values = series.split(rows, ["_look"]), rows[column]
    wide = values.max() > 10 * values.min() > 0
    norm = (LogNorm if wide else Normalize)(values.min(), values.max())
    height = min(1.15 + 0.27 * rows[up].nunique(), 2.7)
    texts = [*_ticks(np.unique(rows[across])), *map(_written, values.dropna())]
    columns = rows[across].nunique()
    narrow = len(parts) == 1 and (
        columns * _letters(texts) <= _LETTERS or columns > _MOST_WRITTEN[0]
    )
    inches = style.COLUMN if narrow else style.PAGE, max(height, 2.0)
    figure, grid = style.canvas(1, len(parts), inches)
    arranged = series.arrange(rows, keys, series.keys_in(groups[:2]))
    blank = False
    for panel, part in zip(grid[0], parts, strict=True):
        table = part.drop_duplicates(axes).pivot(index=up, columns=across, values=column)
        table = table.reindex(index=np.unique(rows[up]), columns=np.unique(rows[across]))
        blank |= bool(table.isna().any(axis=None))
        mesh = _draw(panel, table, norm, _LETTERS * (1 if narrow or len(parts) > 1 else 2.4))
        style.set_heading(panel, arranged.look_name(part), 0.8 / len(parts))
    series.label_axes(grid, *(labels.axis(key) for key in axes))
    bar = figure.colorbar(mesh, ax=grid, label=labels.axis(column), pad=0.02, aspect=15)
    if wide:
        style.log_ticks(bar.ax.yaxis)

    def settings(tex: bool) -> list[str]:
        return arranged.settings(keys, *others, tex=tex) + _ties(rows, groups[:2], tex)

    style.set_heading(figure, settings(True))
    yield Picture(
        "map",
        figure,
        f"The {labels.noun(column)} over {labels.symbol(across)} and {labels.symbol(up)}"
        f"{series.in_caption(settings(False))}. Each cell is one point"
        + (", and a blank one has no value." if blank else "."),
    )


def _ties(rows: pd.DataFrame, groups: list[Group], tex: bool) -> list[str]:
    return [labels.tie(rows, key, lead, tex=tex) for lead, *tied in groups for key in tied]


def _draw(axes: Axes, table: pd.DataFrame, norm: Normalize, letters: float) -> QuadMesh:
    values = np.ma.masked_invalid(table.to_numpy(float))
    down, across = values.shape
    edges = np.arange(across + 1) - 0.5, np.arange(down + 1) - 0.5
    mesh = axes.pcolormesh(*edges, values, norm=norm, rasterized=values.size > 1000)
    for axis, ticks in ((axes.xaxis, table.columns), (axes.yaxis, table.index)):
        texts = _ticks(ticks.to_numpy())
        most = max(int(letters / _letters(texts)), 2) if axis is axes.xaxis else _MOST_WRITTEN[1]
        step = -(-len(ticks) // most)
        axis.set_ticks(range(0, len(ticks), step), texts[::step])
        if step == 1:  # each cell has its label
            axis.set_tick_params(length=0)
    axes.spines[:].set_visible(False)
    room = across * _letters(map(_written, values.compressed())) <= 1.2 * letters
    if room and across <= _MOST_WRITTEN[0] and down <= _MOST_WRITTEN[1]:
        for (row, column), value in np.ma.ndenumerate(values):
            light = np.dot(mesh.to_rgba(value)[:3], (0.3, 0.59, 0.11)) > 0.5
            look = {"color": "black" if light else "white", "fontsize": "x-small"}
            text = axes.text(column, row, _written(value), ha="center", va="center", **look)
            text.set_in_layout(False)
    return mesh


def _ticks(values: np.ndarray) -> list[str]:
    """The labels of these values: as the config has them if that is short, or else in the fewest digits."""
    apart = (n for n in range(2, 12) if len({f"{v:.{n}g}" for v in values}) == len(values))
    digits = next(apart, 12)
    return [_written(value, 5 if len(f"{value:g}") <= 5 else digits) for value in values]


def _letters(texts: Iterable[str]) -> int:
    """The letters that the longest text takes, with a space. A power of ten takes about eight."""
    return 1 + max((min(len(text), 8) for text in texts), default=0)


def _written(value: float, digits: int = 2) -> str:
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e4:
        return f"{rounded:.12g}".replace("-", "−")
    return f"${tex_number(rounded)}$"
