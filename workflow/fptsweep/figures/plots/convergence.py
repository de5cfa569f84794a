"""Errors against the time step and against the number of particles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.interpolate import PchipInterpolator

from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.series import Series
from fptsweep.figures.toolkit.style import GUIDE, Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.text import counted

_KOLMOGOROV = 1.358  # over √N, which the greatest error of S stays under 95% of the time
_MOST_NAMED = 10  # series that get a colour each


def _along(rows: pd.DataFrame, keys: list[str], axis: str, *ignored: str) -> pd.DataFrame:
    """The rows of the series that have two values of `axis` or more."""
    others = ["_look", *(key for key in keys if key not in (axis, *ignored))]
    return rows[rows.groupby(others, dropna=False)[axis].transform("nunique") > 1]


def _bound() -> dict[str, object]:
    return {"color": style.ink(), "linestyle": ":"}


def _smooth(axes: Axes, x: pd.Series, y: pd.Series, **line: object) -> None:
    u, v = np.log([x[y > 0], y[y > 0]])
    if len(u) > 1:
        fine = np.linspace(u[0], u[-1], 100)
        axes.plot(np.exp(fine), np.exp(PchipInterpolator(u, v)(fine)), **line, zorder=1.5)


def time_step_plot(data: SweepData) -> Iterator[Picture]:
    points, keys = data.points, data.keys
    rows = _along(points[points["dt"] > 0], keys, "dt", "t_max", "seed", "particles")
    if not (rows[["measured_gap", "continuum_gap"]] > 0).any(axis=None):
        return
    arranged = series.arrange(rows, keys, ["dt"]).in_panels()
    figure, panels, grid = arranged.grid()
    noise: list[Line2D] = []
    for axes, part in panels:
        for one in arranged.series(part):
            own, line = one.rows.drop_duplicates("dt").sort_values("dt"), one.look.curve(one.colour)
            _smooth(axes, own["dt"], own.continuum_gap_lattice.fillna(own.continuum_gap), **line)
            axes.plot(own["dt"], own.continuum_gap, **style.dash(line["color"]))
            axes.plot(own["dt"], own.measured_gap, **one.look.points(one.colour))
        if (
            part.measured_gap.notna().any()
            and part.particles.all()
            and part.particles.nunique() == 1
        ):
            noise = [axes.axhline(_KOLMOGOROV / np.sqrt(part.particles.iloc[0]), **_bound())]
    style.logarithmic(grid[0, 0], "xy")
    series.label_axes(grid, labels.axis("dt"), r"$\mathrm{max}_t\,|S - S_{\Delta t \to 0}|$")
    style.set_heading(figure, arranged.settings(keys, tex=True))
    sites, measured = rows.x0_lattice.notna().any(), rows.measured_gap.notna().any()
    source = labels.source_of_gap(rows)
    lines = f"{source}, rounding taken out" if sites else source
    looks = (arranged if measured else arranged.unmeasured()).look_entries(
        lines=lines, starts=False
    )
    dashes = [Line2D([], [], label=f"{source} at that point", **style.dash(GUIDE))] * bool(source)
    bound = [Line2D([], [], label="noise, 95% bound", **_bound())] * len(noise)
    style.legend(figure, arranged.colour_entries(starts=False), looks, dashes, bound)
    orders = data.tables["convergence_dt"].order.dropna()
    ends = dict.fromkeys(f"{order:.2f}" for order in (orders.min(), orders.max()))
    yield Picture(
        "convergence_dt",
        figure,
        "The greatest distance of the survival from its limit Δt → 0."
        + " Symbols are measured, and cannot fall below the noise." * bool(measured)
        + f" Dashes are {source}." * bool(source)
        + " The limit is extrapolated from the exact law at a finer Δt." * ("estimated" in source)
        + " They jump as x₀ and L round to sites. Lines are without that rounding." * bool(sites)
        + f" The order in Δt is {' to '.join(ends)}." * (len(orders) > 0)
        + arranged.note,
    )


def _cloud_entry(one: Series) -> Line2D:
    points = counted(one.rows.samples.nunique(), "point")
    return Line2D([], [], label=f"{one.look.name}, all {points}", **one.look.points())


def particles_plot(data: SweepData) -> Iterator[Picture]:
    rows = data.rows(apart=["particles"])
    rows = _along(rows[rows.sampling_error > 0], data.keys, "particles", "seed")
    if rows.empty:
        return
    figure, ((axes,),) = style.canvas(1, 1, (style.COLUMN, 2.5))
    arranged = series.arrange_in_one_panel(rows, data.keys, ["particles"])
    if len(arranged.colours) <= _MOST_NAMED:
        parts = arranged.series(arranged.rows)
        keys = arranged.colour_entries(starts=False) + arranged.look_entries(lines="", starts=False)
    else:  # they are then shown as one cloud for each process, and the legend says so
        parts = series.arrange(rows, []).series(rows.assign(_place=0))
        keys = [_cloud_entry(one) for one in parts]
    counts = np.array([rows.particles.min(), rows.particles.max()], float)
    apart = (counts[1] / counts[0]) ** min(0.025, 0.12 / len(parts))  # so that none hides another
    small = {"markersize": style.size(0.6), "markeredgewidth": style.width(0.5)}
    for number, one in enumerate(parts):
        x = one.rows.particles * apart ** (number - (len(parts) - 1) / 2)
        dots = one.look.points(one.colour) | (small if len(rows) > 30 else {})
        axes.plot(x, one.rows.sampling_error, **dots)
    ends, bound = counts * (counts[1] / counts[0]) ** np.array([-0.07, 0.07]), _bound()
    axes.plot(ends, _KOLMOGOROV / np.sqrt(ends), **bound)
    keys.append(Line2D([], [], label=r"95% bound, $1.36/\sqrt{N}$", **bound))
    axes.set(xlabel=labels.axis("particles"), ylabel=r"$\mathrm{max}_t\,|S_\mathrm{measured} - S|$")
    style.logarithmic(axes, "xy")
    style.legend(figure, keys)
    orders = data.tables["convergence_particles"].order.dropna()
    yield Picture(
        "convergence_particles",
        figure,
        "Each point's greatest distance from its own exact law."
        + " The series stand side by side." * (len(parts) > 1)
        + (f" The median order in 1/N is {orders.median():.2f}." if len(orders) else "")
        + " Noise alone gives 0.5.",
    )
