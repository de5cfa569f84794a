"""Errors against the time step and against the number of particles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.interpolate import PchipInterpolator

from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.style import GUIDE, LOOKS, Picture
from fptsweep.figures.toolkit.sweep_data import SweepData

_KOLMOGOROV = 1.358  # over √N, which the greatest error of S stays under 95% of the time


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
        if part.particles.all() and part.particles.nunique() == 1:
            noise = [axes.axhline(_KOLMOGOROV / np.sqrt(part.particles.iloc[0]), **_bound())]
    style.logarithmic(grid[0, 0], "xy")
    series.name_axes(grid, labels.axis("dt"), r"$\mathrm{max}_t\,|S - S_{\Delta t \to 0}|$")
    style.head(figure, arranged.settings(keys, tex=True))
    sites, exact = rows.x0_lattice.notna().any(), rows.continuum_gap.notna().any()
    looks = arranged.look_key(
        lines=("exact, rounding taken out" if sites else "exact") * bool(exact), starts=False
    )
    dashes = [Line2D([], [], label="exact at that point", **style.dash(GUIDE))] * bool(exact)
    bound = [Line2D([], [], label="noise, 95% bound", **_bound())] * len(noise)
    style.legend(figure, arranged.colour_key(starts=False), looks, dashes, bound)
    orders = data.tables["convergence_dt"].order.dropna()
    yield Picture(
        "convergence_dt",
        figure,
        "The survival's greatest distance from the continuum's: measured (symbols, which cannot "
        "fall below the noise) and exact (dashes)."
        + " It jumps as x₀ and L round to sites. The lines are without that rounding." * bool(sites)
        + (f" Orders in Δt: {orders.min():.2f} to {orders.max():.2f}." if len(orders) else "")
        + arranged.note,
    )


def particles_plot(data: SweepData) -> Iterator[Picture]:
    rows = data.rows(apart=["particles"])
    rows = _along(rows[rows.sampling_error > 0], data.keys, "particles", "seed")
    if rows.empty:
        return
    figure, ((axes,),) = style.canvas(1, 1, (style.COLUMN, 2.5))
    parts, keys = series.split(rows, ["_look"]), []
    counts = np.array([rows.particles.min(), rows.particles.max()], float)
    apart = (counts[1] / counts[0]) ** 0.025  # so that one process does not hide another
    for number, part in enumerate(parts):
        look = LOOKS[part["_look"].iloc[0]]
        small = {"markersize": style.size(0.6), "markeredgewidth": style.width(0.5)}
        x = part.particles * apart ** (number - (len(parts) - 1) / 2)
        axes.plot(x, part.sampling_error, **look.points() | (small if len(rows) > 30 else {}))
        keys.append(Line2D([], [], label=look.name, **look.points()))
    ends, bound = counts * [apart**-2, apart**2], _bound()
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
        + " The processes stand side by side." * (len(parts) > 1)
        + (f" The median order in 1/N is {orders.median():.2f}." if len(orders) else "")
        + " Noise alone gives 0.5.",
    )
