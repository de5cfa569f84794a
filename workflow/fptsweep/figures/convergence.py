"""Errors against the time step and against the number of particles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fptsweep.figures import labels, style
from fptsweep.figures.style import LOOKS, Plot


def _series(axes: Axes, table: pd.DataFrame, x: str, dots: str | None, lines: str) -> list[Line2D]:
    names, keys = labels.varying(table, x), []
    size = {"linewidth": 1} if table.series.nunique() < 20 else {"linewidth": 0.3, "markersize": 2}
    for label, colour, rows in labels.coloured(table, names):
        for process, same in rows.groupby("process"):
            look, shade = LOOKS[str(process)], colour if names else None
            parts = labels.split(same, ["series"])
            axes.plot(*labels.joined(parts, x, lines), **look.curve(shade), **size)
            if dots:
                axes.plot(same[x], same[dots], **look.points(shade), **size)
        keys += [style.swatch(label, colour)] * bool(label)
    if table[dots or lines].isna().all():
        style.remark(axes, "no exact law to compare with")
    style.logarithmic(axes, "xy")
    return keys + labels.process_keys(table, plain=bool(names))


def time_step_plot(table: pd.DataFrame) -> Iterator[Plot]:
    if table.measured_gap.isna().all():
        return
    figure, ((nominal, sites),) = style.canvas(1, 2, (9, 4.6), sharey=True)
    keys = _series(nominal, table, "dt", "measured_gap", "continuum_gap")
    nominal.set(title="x₀ and L as given", ylabel="greatest |S − S of the continuum|")
    _series(sites, table, "dt", None, "continuum_gap_lattice")
    sites.set_title("x₀ and L at their sites")
    for axes in (nominal, sites):
        axes.set_xlabel(labels.AXES["dt"])
    style.legend(figure, keys)
    style.entitle(figure, f"{table.sweep.iloc[0]}: error of the time step")
    orders = table.order.dropna()
    yield Plot(
        "convergence_dt",
        figure,
        "The distance to the continuum, exact (lines) and measured (dots, which cannot fall below "
        "the noise). It is a sawtooth where x₀ and L round to sites (left), "
        "and smooth once that is taken out (right)."
        + (f" Observed orders: {orders.min():.2f} to {orders.max():.2f}." if len(orders) else ""),
    )


def particles_plot(table: pd.DataFrame) -> Iterator[Plot]:
    if table.sampling_error.isna().all():
        return
    figure, ((axes,),) = style.canvas(1, 1, (7, 5))
    keys = _series(axes, table[table.sampling_error.notna()], "particles", *["sampling_error"] * 2)
    counts = np.array([table.particles.min(), table.particles.max()])
    axes.plot(counts, 1.358 / np.sqrt(counts), ":", color="black")
    axes.set(xlabel="particles N", ylabel="greatest |measured S − exact S|")
    style.legend(
        figure, [*keys, style.swatch("95% bound, 1.36/√N", "black", linewidth=1.2, linestyle=":")]
    )
    style.entitle(figure, f"{table.sweep.iloc[0]}: sampling error")
    yield Plot(
        "convergence_particles",
        figure,
        f"Each point's distance from its own exact law. Its median order is {table.order.median():.2f}, "
        "and noise alone gives 0.5.",
    )
