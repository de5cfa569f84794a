"""The potentials of a sweep."""

from collections.abc import Iterator

import numpy as np

from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.model import WALK
from fptsweep.model.potential.formula import parse

_START = {"marker": "v", "linestyle": "none", "zorder": 3}


def potential_plot(data: SweepData) -> Iterator[Picture]:
    rows = data.points[data.points.potential.notna()]
    if rows.empty:
        return
    keys = ["potential", *data.parameters, "beta", "radius", "length"]
    arranged = series.arrange(rows.assign(_look=WALK), keys)
    figure, panels, grid = arranged.grid()
    reach = max(1.5 * rows.x0.max(), rows.length.fillna(0).max()) or 1.0
    for axes, part in panels:
        for one in arranged.series(part):
            model, colour = one.rows["_point"].iloc[0].model, one.look.curve(one.colour)["color"]
            formula, starts = parse(model.potential), one.rows.x0.unique()
            x = np.linspace(model.radius or 0, model.length or reach, 400)
            axes.plot(x, np.clip(model.beta * formula(x), -1e100, 1e100), color=colour)
            heights = np.clip(model.beta * formula(starts), -1e100, 1e100)
            axes.plot(starts, heights, color=colour, markersize=style.size(1.2), **_START)
    series.label_axes(grid, "position $x$", r"potential $\beta V(x)$")
    style.set_heading(figure, arranged.settings(keys, tex=True))
    start = style.swatch(labels.axis("x0"), style.GUIDE, markersize=style.size(1.2), **_START)
    style.legend(figure, arranged.colour_entries(starts=False), [start])
    yield Picture(
        "potential",
        figure,
        f"The potential in units of the temperature, with the starts marked.{arranged.note}",
    )
