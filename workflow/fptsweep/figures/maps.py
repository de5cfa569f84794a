"""A map over two swept parameters, and the potentials of a sweep."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from fptsweep.figures import labels, style
from fptsweep.figures.style import LOOKS, Plot
from fptsweep.model.formula import parse

_MAPPED = ("alpha", "x0", "dt", "diffusivity", "length", "beta")
_MEASURES = {
    "exponent": "tail exponent",
    "decay_rate": "decay rate r",
    "median": "median time",
    "absorbed_fraction": "share absorbed",
}


def map_plot(points: pd.DataFrame) -> Iterator[Plot]:
    swept = sorted(
        (n for n in _MAPPED if points[n].nunique() > 1), key=lambda n: -points[n].nunique()
    )
    if len(swept) < 2:
        return
    across, up = swept[:2]
    rows = points.dropna(subset=[across, up])
    held: list[str] = []
    for name in labels.varying(points, across, up):
        first = labels.split(rows, [name])[0]
        if rows.duplicated(["process", across, up]).any() and len(first) < len(rows):
            rows, held = first, [*held, name]
    rows = rows.drop_duplicates(["process", across, up])
    measures = [name for name in _MEASURES if rows[name].notna().any()][:2]
    if not measures:
        return
    processes = sorted(rows.process.unique())
    figure, grid = style.canvas(
        len(measures), len(processes), (3.5 + 2.8 * len(processes), 0.8 + 2.6 * len(measures))
    )
    for panels, measure in zip(grid, measures, strict=True):
        _map_row(figure, dict(zip(processes, panels, strict=True)), rows, across, up, measure)
    fixed = labels.describe(rows.iloc[0], held)
    style.entitle(figure, f"{rows.sweep.iloc[0]}: map", fixed)
    yield Plot(
        "map",
        figure,
        f"Measured values over {labels.SYMBOLS[across]} and {labels.SYMBOLS[up]}"
        f"{f', at {fixed}' if fixed else ''}. A blank cell has no value.",
    )


def _map_row(
    figure: Figure, panels: dict[str, Axes], rows: pd.DataFrame, across: str, up: str, measure: str
) -> None:
    low, high = rows[measure].min(), rows[measure].max()
    wide = high > 20 * low > 0
    norm = LogNorm(low, high) if wide else Normalize(low, high)
    for process, axes in panels.items():
        table = rows[rows.process == process].pivot(index=up, columns=across, values=measure)
        image = axes.imshow(
            table, origin="lower", aspect="auto", norm=norm, cmap="viridis", interpolation="nearest"
        )
        for axis, ticks in ((axes.xaxis, table.columns), (axes.yaxis, table.index)):
            places = range(0, len(ticks), -(-len(ticks) // 8))
            axis.set_ticks(
                places,
                [
                    f"{ticks[place]:.2g}" if ticks[place] < 0.1 else f"{ticks[place]:.3g}"
                    for place in places
                ],
            )
        axes.set(xlabel=labels.AXES[across], ylabel=labels.AXES[up], title=LOOKS[process].name)
    bar = figure.colorbar(image, ax=list(panels.values()), label=_MEASURES[measure])
    if wide:
        bar.ax.yaxis.set_major_formatter(FuncFormatter(style.power_label))
        bar.ax.yaxis.set_minor_formatter(NullFormatter())


def potential_plot(points: pd.DataFrame) -> Iterator[Plot]:
    rows = points[points.potential.notna()]
    if rows.empty:
        return
    figure, ((axes,),) = style.canvas(1, 1, (7, 4.2))
    names = ["potential", *(n for n in ("beta", "length") if n in labels.varying(rows))]
    names.sort(key=lambda name: -rows[name].nunique())
    keys, reach = [], max(2 * rows.x0.max(), rows.length.fillna(0).max())
    for label, colour, series in labels.coloured(rows, names):
        for part in labels.split(series, names):
            row = part.iloc[0]
            formula, starts = parse(row.potential), part.x0.unique()
            x = np.linspace(0, reach if pd.isna(row.length) else row.length, 400)
            axes.plot(x, np.clip(row.beta * formula(x), -1e100, 1e100), color=colour)
            axes.plot(starts, row.beta * formula(starts), "v", color=colour, markersize=7)
        keys += [style.swatch(label, colour)] * bool(label)
    axes.set(xlabel="position x", ylabel="potential βV(x)")
    style.legend(
        figure,
        [*keys, style.swatch("start x₀", style.GUIDE, marker="v", markersize=7, linestyle="none")],
    )
    style.entitle(figure, f"{rows.sweep.iloc[0]}: potentials")
    yield Plot(
        "potential", figure, "The potentials in units of the temperature, with the starts marked."
    )
