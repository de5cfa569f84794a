"""Measured curves over their exact laws, and their collapse under scaling."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fptsweep.figures import labels, style
from fptsweep.figures.style import LOOKS, Plot

_SERIES_A_PAGE, _MOST_PAGES = 8, 12
_FEWEST_FOR_RESIDUAL = 10


def _prepared(curves: pd.DataFrame, log_time: bool) -> pd.DataFrame:
    start = curves.t_start.where(curves.t_start > 0, curves.t / 2)
    expected = curves.density_theory * (curves.t - curves.t_start) * curves.particles
    noise = np.sqrt(expected * (1 - expected / curves.particles))
    seen = curves.density * (curves.t - curves.t_start) * curves.particles
    return curves.assign(
        middle=np.sqrt(start * curves.t) if log_time else (curves.t_start + curves.t) / 2,
        residual=((seen - expected) / noise).where(noise**2 >= _FEWEST_FOR_RESIDUAL),
        survival=curves.survival.where(curves.survival > 0),
        density=curves.density.where(curves.density > 0),
    )


def _draw(panels: dict[str, Axes], curves: pd.DataFrame, colour: Any, crowded: bool) -> None:
    for process, series in curves.groupby("process"):
        look, parts = LOOKS[str(process)], labels.split(series, ["samples"])
        dots = look.points(colour) | {"markersize": 1 if crowded else 2.8, "markeredgewidth": 0.7}
        dots["rasterized"] = crowded
        for name, time in (("survival", "t"), ("density", "middle")):
            t, exact, value, low, high = labels.joined(
                parts, time, f"{name}_theory", name, f"{name}_low", f"{name}_high"
            )
            line = look.curve(colour) | {"linewidth": 0.3 if crowded else 1, "rasterized": crowded}
            panels[name].plot(t, np.where(exact > 0, exact, np.nan), **line)
            shown = np.isfinite(value) & (not crowded)
            panels[name].vlines(
                t[shown], low[shown], high[shown], color=dots["color"], linewidth=0.5
            )
            panels[name].plot(t, value, **dots)
        panels["residual"].plot(series.middle, series.residual, **dots)


def _page(
    curves: pd.DataFrame, names: list[str], log_time: bool, crowded: bool, title: str
) -> Figure:
    figure = Figure(figsize=(9, 6.2), layout="constrained")
    panels = figure.subplot_mosaic(
        [["survival", "density"], ["residual", "residual"]], height_ratios=(3, 1.1)
    )
    curves, keys = _prepared(curves, log_time), []
    for label, colour, series in labels.coloured(curves, names):
        _draw(panels, series, colour if names else None, crowded)
        keys += [style.swatch(label, colour)] * bool(label)
    panels["residual"].axhspan(-2, 2, color="#eeeeee", zorder=0)
    if curves.residual.isna().all():
        style.remark(panels["residual"], "no exact law, or too few events", blank="xy")
    if curves.density.isna().all():
        style.remark(panels["density"], "no particle was absorbed")
    for name, label in (("survival", "survival S(t)"), ("density", "density ψ(t)")):
        if curves[name].notna().any():
            panels[name].set_ylim(curves[name].min() / 3, curves[name].max() * 2)
            style.logarithmic(panels[name], "y")
        panels[name].set_ylabel(label)
    panels["residual"].set_ylabel("count − exact,\nin standard errors")
    for axes in panels.values():
        axes.set_xlabel("time t")
        style.logarithmic(axes, "x" * log_time)
    style.legend(figure, keys + labels.process_keys(curves, plain=bool(names)))
    style.entitle(figure, f"{curves.sweep.iloc[0]}: survival and density", title)
    return figure


def curve_pages(points: pd.DataFrame) -> list[tuple[pd.DataFrame, bool]]:
    """Families of up to eight series. A sweep too large for that gets one page a kind of tail."""
    pages, overviews = [], []
    for _, kind in points.groupby(points.decay_status.isna()):
        names = labels.varying(kind)
        widest = max(names, key=lambda name: kind[name].nunique(), default=None)
        families = [kind]
        if len(labels.split(kind, names)) > _SERIES_A_PAGE:
            families = labels.split(kind, [name for name in names if name != widest])
        for family in families:
            series = labels.split(family, names)
            pages += [
                pd.concat(series[i : i + _SERIES_A_PAGE])
                for i in range(0, len(series), _SERIES_A_PAGE)
            ]
        overviews.append(kind)
    crowded = len(pages) > _MOST_PAGES
    return [(page, crowded) for page in (overviews if crowded else pages)]


def curves_plot(
    curves: pd.DataFrame, points: pd.DataFrame, page: pd.DataFrame, crowded: bool, name: str
) -> Iterator[Plot]:
    names = labels.varying(page)
    fixed = labels.describe(page.iloc[0], [n for n in labels.varying(points) if n not in names])
    medians = page.median_theory.fillna(page["median"])
    # An exponential tail is straight against t, but only while the points share one time scale.
    log_time = bool(page.exponent_theory.notna().any() or medians.max() > 30 * medians.min())
    figure = _page(curves[curves.samples.isin(page.samples)], names, log_time, crowded, fixed)
    yield Plot(
        name,
        figure,
        f"Measured curves{f' at {fixed}' if fixed else ''} over their exact laws (lines). "
        "Below, the count in each bin less the exact one: 95% should lie in the grey band."
        + " A stepped flight has no exact law to draw."
        * bool(page.gof_p.isna().any()),
    )


def collapse_plot(curves: pd.DataFrame, points: pd.DataFrame) -> Iterator[Plot]:
    rows = points[points.exponent_theory.notna() & (points.x0 > 0)]
    rows = rows[rows.dt == rows.groupby(["process", "alpha", "x0"]).dt.transform("min")]
    rows = rows[rows.groupby(["process", "alpha"]).x0.transform("nunique") > 1]
    if rows.empty:
        return
    alphas, starts = (
        _some(np.unique(rows[name]), most) for name, most in (("alpha", 4), ("x0", 5))
    )
    rows = rows[rows.alpha.isin(alphas) & rows.x0.isin(starts)].drop_duplicates(
        ["process", "alpha", "x0"]
    )
    processes = sorted(rows.process.unique())
    figure, (panels,) = style.canvas(1, len(processes), (3 + 3 * len(processes), 4.6), sharey=True)
    colours = dict(zip(alphas, style.shades(len(alphas)), strict=True))
    sizes = dict(zip(starts, np.linspace(6.5, 2, len(starts)), strict=True))
    for row in rows.itertuples():
        curve = curves[
            (curves.samples == row.samples)
            & (curves.survival * curves.particles >= min(5, row.particles))
        ]
        start = row.x0 if np.isnan(row.x0_lattice) else row.x0_lattice
        tau, look = curve.t * row.diffusivity / start ** (2 * row.alpha), LOOKS[row.process]
        axes, colour = panels[processes.index(row.process)], colours[row.alpha]
        dots = {"markersize": sizes[row.x0], "markeredgewidth": 0.5, "alpha": 0.55}
        style.with_errors(
            axes,
            tau,
            curve.survival,
            curve.survival_low,
            curve.survival_high,
            **look.points(colour),
            **dots,
        )
        axes.plot(tau, curve.survival_theory, linewidth=0.7, **look.curve(colour))
    for axes, process in zip(panels, processes, strict=True):
        axes.set(xlabel="scaled time Dt / x₀^(2α)", title=LOOKS[process].name)
        style.logarithmic(axes, "xy")
    panels[0].set_ylabel("survival S")
    keys = [style.swatch(f"α = {alpha:g}", colour) for alpha, colour in colours.items()]
    dot = {"marker": "o", "linestyle": "none"}
    keys += [
        style.swatch(f"x₀ = {x0:g}", style.GUIDE, markersize=size, **dot)
        for x0, size in sizes.items()
    ]
    style.legend(figure, keys)
    style.entitle(figure, f"{rows.sweep.iloc[0]}: different starts on one curve")
    yield Plot(
        "collapse",
        figure,
        "Against the scaled time, the survival from every start falls on one curve for each α. "
        "Each is shown at its smallest Δt, and a lattice with the start of its own site.",
    )


def _some(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]
