"""The paper's five figures, at the parameters of its captions, and a picture of its idea."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.figures.plots.trajectories import walk_and_flight_paths
from fptsweep.figures.toolkit import labels, style, traces
from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.style import COLUMN, GUIDE, PAGE, PALETTE
from fptsweep.model import FLIGHT, WALK, Model
from fptsweep.paper.path import LAST_SITE, STEPS_IN_TICKS, sample_path
from fptsweep.sweep.config.reading import PAPER_SWEEP
from fptsweep.theory import half_line
from fptsweep.theory.functions import density, law_of, position_density, survival

_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def _series(key: str, values: tuple[float, ...]) -> list[tuple[float, dict, Line2D]]:
    """Each value, with the style of its line and its entry in the legend."""
    lines = [
        {"color": colour, "linestyle": dashes, "linewidth": style.width(1.2)}
        for colour, dashes in zip(style.shades(len(values)), _LINES, strict=False)
    ]
    return [
        (v, s, Line2D([], [], label=labels.clause(key, v, tex=True), **s))
        for v, s in zip(values, lines, strict=True)
    ]


def embedding(seed: int) -> Figure:
    sites, ends = sample_path(seed), np.cumsum((0, *STEPS_IN_TICKS))
    steps = np.arange(len(sites))
    figure, ((by_step,), (in_time,)) = style.canvas(2, 1, (COLUMN, 3.0), sharey=True)
    ticks = np.arange(len(ends))
    walk = LOOKS[WALK].points() | LOOKS[WALK].curve()
    tick_end = {"color": GUIDE, "linestyle": "--", "linewidth": style.width(0.7)}
    for axes, x, marks in ((by_step, steps, ends), (in_time, np.interp(steps, ends, ticks), ticks)):
        axes.step(x, sites, where="post", **walk)
        axes.vlines(marks[1:], -0.3, LAST_SITE + 0.3, **tick_end)
        axes.axvline(x[-1], color=PALETTE[1])
        axes.set(
            xticks=marks, yticks=range(LAST_SITE + 1), ylabel="site", ylim=(-0.3, LAST_SITE + 0.3)
        )
    for tick, count in enumerate(STEPS_IN_TICKS):
        in_time.text(tick + 0.5, LAST_SITE + 0.45, f"$K = {count}$", ha="center")
    by_step.set_xlabel("step $n$")
    in_time.set_xlabel(r"time $t/\Delta t$")
    when = np.interp(steps[-1], ends, ticks)
    keys = [
        Line2D([], [], label=LOOKS[WALK].name, **walk),
        Line2D([], [], label="end of a tick", **tick_end),
        Line2D(
            [],
            [],
            label=rf"absorbed: $n^* = {steps[-1]}$, $T = {when:g}\,\Delta t$",
            color=PALETTE[1],
        ),
    ]
    style.legend(figure, keys)
    return figure


def interval_density() -> Figure:
    figure, grid = style.canvas(2, 2, (COLUMN, 3.0), sharex="col", sharey="row")
    series = _series("alpha", (0.4, 0.6, 1.0))
    for panels, t in zip(grid, (0.5, 1.0), strict=True):
        for axes, length in zip(panels, (2, 4), strict=True):
            x = np.linspace(0, length, 201)
            for alpha, line, _ in series:
                axes.plot(
                    x, position_density(Model(alpha, length / 2, length=length), x, t), **line
                )
            axes.set(title=f"$L = {length}$,  $t = {t:g}$", xlim=(0, length))
        panels[0].set(ylabel=r"density $\rho(x, t)$", ylim=(0, None))
    for axes in grid[1]:
        axes.set_xlabel("position $x$")
    style.legend(figure, [key for *_, key in series])
    return figure


def half_line_laws() -> Figure:
    figure, ((top,), (bottom,)) = style.canvas(2, 1, (COLUMN, 3.4), sharex=True)
    t, series = np.linspace(0, 5, 251), _series("alpha", (0.2, 0.4, 0.6, 0.8, 1.0))
    for alpha, line, _ in series:
        top.plot(t, survival(Model(alpha, 2), t), **line)
        bottom.plot(t, density(Model(alpha, 2), t), **line)
    top.set(ylabel="survival $S(t)$", ylim=(0, 1.02), title="$x_0 = 2$,  $D = 1$")
    bottom.set(xlabel="time $t$", ylabel=r"density $\psi(t)$", xlim=(0, 5), ylim=(0, None))
    style.legend(figure, [key for *_, key in series])
    return figure


def _laws() -> dict[str, dict]:
    """The lines of the comparison, by their labels."""
    return {
        "lattice law": {"color": PALETTE[5], "linewidth": style.width(2.6)},
        "continuum law, $x_0 = 2$": {"color": style.ink()},
        r"asymptote, $\propto t^{-1-1/(2\alpha)}$": {"color": style.ink(), "linestyle": ":"},
        r"$\propto t^{-3/2}$": LOOKS[FLIGHT].curve(),
    }


def _compare_panel(axes: Axes, curves: pd.DataFrame) -> None:
    first = curves.iloc[0]
    model, lattice = Model(first.alpha, first.x0), Model(first.alpha, first.x0, dt=first["dt"])
    curves = curves.assign(
        middle=np.sqrt((curves.t_start + lattice.dt / 2) * (curves.t - lattice.dt / 2))
    )
    walk, flight = (
        curves[(curves.process == name) & (curves.density > 0)] for name in (WALK, FLIGHT)
    )
    t = np.geomspace(lattice.dt / 2, PAPER_SWEEP["t_max"], 200)
    on_sites, continuum, asymptote, three_halves = _laws().values()
    ticks = np.geomspace(1, PAPER_SWEEP["t_max"] / lattice.dt, 150)
    axes.plot(*traces.lines_at(law_of(lattice), ticks)["density"], **on_sites)
    axes.plot(t, density(model, t), **continuum)
    late, exponent = t[t > 1.5], half_line.tail_exponent(model)
    axes.plot(late, half_line.tail_amplitude(model) * (exponent - 1) * late**-exponent, **asymptote)
    if model.alpha < 1:  # through the flight's last decade
        last = flight[flight.t > flight.t.max() / 10]
        axes.plot(late, (last.density * last.middle**1.5).median() * late**-1.5, **three_halves)
    for name, rows in ((FLIGHT, flight), (WALK, walk)):
        dots = LOOKS[name].points() | {"markersize": style.size(0.75)}
        rows = rows.iloc[traces.evenly_spaced(32, 0.5 * (name == WALK))(rows.middle.to_numpy())]
        style.with_errors(
            axes, rows.middle, rows.density, rows.density_low, rows.density_high, **dots
        )
    start = lattice.start_site * lattice.dx
    axes.set(title=rf"$\alpha = {model.alpha:g}$ (lattice start ${start:.2f}$)", ylim=(1e-7, 1))
    style.logarithmic(axes, "xy")


def walk_against_flight(curves: pd.DataFrame) -> Figure:
    figure, grid = style.canvas(2, 2, (PAGE, 4.7), sharex=True, sharey=True)
    for axes, (_, rows) in zip(
        grid.flat, curves[curves.sweep == PAPER_SWEEP["name"]].groupby("alpha"), strict=True
    ):
        _compare_panel(axes, rows)
    for row, column in zip(grid[:, 0], grid[1], strict=True):
        row.set_ylabel(r"density $\psi(t)$")
        column.set_xlabel("time $t$")
    keys = [
        *(
            style.swatch(f"{look.name}, simulated", **look.points())
            for look in (LOOKS[WALK], LOOKS[FLIGHT])
        ),
        *(Line2D([], [], label=label, **line) for label, line in _laws().items()),
    ]
    style.legend(figure, keys)
    return figure


def mean_fpt() -> Figure:
    figure, ((axes,),) = style.canvas(1, 1, (COLUMN, 2.6))
    alpha, series = np.linspace(0, 0.4985, 500), _series("x0", (0.04, 0.2, 1.0, 5.0, 25.0))
    for x0, line, _ in series:
        axes.plot(alpha, [half_line.mean(a, x0) for a in alpha], **line)
        best = 0.0
        with suppress(NoExactLawError):
            best = half_line.optimal_alpha(x0)
        dot = {"color": line["color"], "markerfacecolor": line["color"] if best else "white"}
        axes.plot(
            best,
            half_line.mean(best, x0),
            "o",
            markersize=style.size(1.3),
            clip_on=False,
            zorder=5,
            **dot,
        )
    axes.set(
        xlabel=labels.axis("alpha"), ylabel=labels.axis("mean"), xlim=(0, 0.5), ylim=(0.15, 200)
    )
    style.logarithmic(axes, "y")
    dot = {"marker": "o", "markersize": style.size(1.3), "linestyle": "none"}
    keys = [key for *_, key in series] + [
        style.swatch("minimum", GUIDE, **dot),
        style.swatch(r"least as $\alpha \to 0$", GUIDE, markerfacecolor="white", **dot),
    ]
    style.legend(figure, keys)
    return figure


def draw_paper(curves: pd.DataFrame, seed: int, folder: Path) -> None:
    if PAPER_SWEEP["name"] not in set(curves.sweep):
        raise InputError("the paper's figures need their points. Set `paper_figures: true`.")
    style.save(walk_and_flight_paths(seed), folder / "walk_and_flight_paths")
    style.save(embedding(seed), folder / "embedding")
    style.save(interval_density(), folder / "interval_density")
    style.save(half_line_laws(), folder / "half_line_laws")
    style.save(walk_against_flight(curves), folder / "walk_against_flight")
    style.save(mean_fpt(), folder / "mean_fpt")
