"""Pages of measured curves over their exact laws."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fptsweep.figures.toolkit import curve_scales, marks, series, style, traces
from fptsweep.figures.toolkit.exact_lines import Curve
from fptsweep.figures.toolkit.looks import ARRIVAL
from fptsweep.figures.toolkit.marks import Mark
from fptsweep.figures.toolkit.series import Arrangement, Series
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData, finite_moments, is_far_tail
from fptsweep.figures.toolkit.traces import Trace

_SERIES_A_PAGE, _MOST_PAGES, _MOST_THEORY_PAGES = 8, 12, 3
_MOST_TOGETHER = 6  # curves of different processes in one panel
_MOST_IN_PLACE = 4  # series; more are moved apart
LABELS = {"survival": "survival $S(t)$", "density": r"density $\psi(t)$"}


def curve_pages(data: SweepData) -> dict[str, pd.DataFrame]:
    """The rows of each page, by its name. A page holds up to eight series.

    A sweep that would need too many pages gets one for its slow tails and one for its fast ones.
    """
    points, far = data.points, is_far_tail(data.points)
    points = points if far.all() else points[~far]  # far tails have a figure of their own
    points = points[(points.particles > 0) | points.absorbed_fraction_theory.notna()]
    kinds = [kind for _, kind in points.groupby(finite_moments(points) < np.inf)]
    pages = [page for kind in kinds for page in _pages(kind, data.keys)]
    most = _MOST_PAGES if points.particles.any() else _MOST_THEORY_PAGES
    pages = kinds if len(pages) > most else pages
    if len(pages) == 1:
        return {"curves": pages[0]}
    return {f"curves_{number}": page for number, page in enumerate(pages, start=1)}


def _pages(rows: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    groups = series.groups(rows, keys)
    families = [rows]
    if series.count(rows, series.keys_in(groups)) > _SERIES_A_PAGE:
        widest = max(groups, key=lambda group: series.count(rows, group))
        families = series.split(rows, series.keys_in([g for g in groups if g is not widest]))
    for number, family in enumerate(families):
        parts = series.split(family, series.keys_in(groups))
        for first in range(0, len(parts), _SERIES_A_PAGE):
            yield pd.concat(parts[first : first + _SERIES_A_PAGE])
        if number > _MOST_PAGES:
            return


def _factors(arranged: Arrangement) -> np.ndarray:
    """The factor by which each colour is shifted.

    Many curves are drawn a decade apart, with the longest-lived on top so that none cross.
    """
    count = len(arranged.colours)
    if count <= _MOST_IN_PLACE or not arranged.rows.particles.any():
        return np.ones(count)
    lives = [
        (
            part.escaped_share_theory.notna().any(),
            -np.nan_to_num(part.exponent_theory.max()),
            -float(f"{np.nan_to_num(part.decay_rate_theory.min()):.2g}"),
            np.nan_to_num(part.median_theory.fillna(part["median"]).max()),
        )
        for part in series.split(arranged.rows, ["_place"])
    ]
    order = np.lexsort(np.transpose(lives)[::-1])
    if np.ptp(lives, axis=0)[:-1].max() == 0:  # parallel tails keep the legend's order
        order = np.arange(count)[:: 1 if lives[0] <= lives[-1] else -1]
    return 10.0 ** (np.argsort(order) + 1 - count)


def draw_curves(
    axes: Axes,
    name: str,
    drawn: Sequence[tuple[Series, Trace]],
    scale: str,
    staggered: bool = True,
) -> set[Mark]:
    """Draw each series' survival or density. If `staggered`, their symbols stand at different
    times, so that curves which coincide stay visible. Returns the marks used."""
    used: set[Mark] = set()
    for number, (one, trace) in enumerate(drawn):
        dots = one.look.points(one.colour) | {"markersize": style.size(0.8)}
        pick = traces.evenly_spaced(
            24 if len(drawn) < 3 else 14, staggered * number / len(drawn), scale
        )
        used |= trace.draw(axes, name, one.look.curve(one.colour), dots, pick)
    return used


def _draw_residuals(axes: Axes, drawn: Sequence[tuple[Series, Trace]]) -> None:
    tiny = {"markersize": style.size(0.4), "markeredgewidth": style.width(0.45)}
    for one, trace in drawn:
        axes.plot(
            trace.times("density"), trace.bins["residual"], **one.look.points(one.colour) | tiny
        )
    axes.axhspan(-2, 2, color="#8888882a", linewidth=0, zorder=0)
    if all(np.isnan(trace.bins["residual"]).all() for _, trace in drawn):
        style.remark(axes, "no exact law, or too few events", blank="", height=0.5)


def _draw_column(
    panels: Sequence[Axes],
    data: SweepData,
    drawn_series: list[Series],
    factors: np.ndarray,
    scale: str,
    used: set[Mark],
) -> dict[str, list[Curve]]:
    """Draw one column of panels, and add the marks that it has to `used`.

    The result is the times and values that the survival's and the density's axes must hold.
    """
    drawn = [
        (one, traces.trace_of(data, one.rows.iloc[0], scale).scaled(factors[one.place]))
        for one in drawn_series
    ]
    for axes, name in zip(panels, LABELS, strict=False):
        used |= draw_curves(axes, name, drawn, scale, staggered=factors.min() == 1)
    extents = {name: [trace.extent(name) for _, trace in drawn] for name in LABELS}
    curve_scales.hold_times(panels[0], extents["survival"] + extents["density"], scale)
    if len(panels) > 2:
        _draw_residuals(panels[2], drawn)
    if not any(len(t) for t, _ in extents["density"]):
        style.remark(panels[1], "no particle was absorbed")
    panels[-1].set_xlabel("time $t$")
    return extents


def curves_plot(data: SweepData, page: pd.DataFrame, name: str) -> Iterator[Picture]:
    keys = data.keys
    whole = series.count(page, series.keys_in(series.groups(page, keys))) <= _SERIES_A_PAGE
    most = _SERIES_A_PAGE if whole else _MOST_IN_PLACE
    arranged = series.arrange(page, keys, most_colours=most, most_panels=1)
    rows, measured = arranged.rows, bool(arranged.rows.particles.any())
    factors, used = _factors(arranged), set[Mark]()
    shifted = bool(factors.min() < 1)
    columns = series.split(rows, ["_look"] * (len(rows) > _MOST_TOGETHER))
    heights = [1.75 + 0.2 * shifted] * 2 + [0.75] * measured
    inches = style.COLUMN if len(columns) == 1 else style.PAGE, sum(heights) + 0.35
    alike = ARRIVAL not in set(rows["_look"])  # its density spans many more decades
    figure, grid = style.canvas(
        len(heights),
        len(columns),
        inches,
        sharex="col",
        sharey="row" if alike else "none",
        height_ratios=heights,
    )
    scales = [curve_scales.time_scale(part) for part in columns]
    extents = [
        _draw_column(panels, data, arranged.series(part), factors, scale, used)
        for panels, part, scale in zip(grid.T, columns, scales, strict=True)
    ]
    widest = curve_scales.time_scale(rows)
    for panels, (quantity, label) in zip(grid, LABELS.items(), strict=False):
        own = [found[quantity] for found in extents]
        for axes, held in zip(panels, [[*chain(*own)]] if alike else own, strict=False):
            curve_scales.hold_values(axes, held, curve_scales.value_scale(quantity, widest))
        panels[0].set_ylabel(label + ", shifted" * shifted)
    if measured:
        reach = max(4.0, *np.abs([axes.get_ylim() for axes in grid[2]]).flat)
        for axes in grid[2]:
            axes.set_ylim(-reach, reach)
        grid[2, 0].set_ylabel(r"residual ($\sigma$)")
    if len(columns) > 1:
        for axes, part in zip(grid[0], columns, strict=True):
            style.set_heading(axes, arranged.look_name(part), 1 / len(columns))
    figure.align_ylabels()
    varied = series.varying(data.points, keys)
    remarks = ["curves shifted a decade apart"] * shifted
    style.set_heading(figure, arranged.settings(keys, *varied, tex=True) + remarks)
    looks = arranged.look_entries() if len(columns) == 1 else []
    style.legend(figure, arranged.colour_entries(), looks, marks.legend_entries(used))
    caption = _caption(arranged, arranged.settings(keys, *varied), measured)
    shift = " The top curve is in place, and each other one is 10 times lower than the one before."
    if widest == curve_scales.DOUBLE_LOG:
        caption += (
            " In the open plane the survival falls as 1/ln t, so the scales of the time and the "
            "density are logarithmic twice over."
        )
    yield Picture(name, figure, caption + marks.explained(used) + shift * shifted)


def _caption(arranged: Arrangement, settings: list[str], measured: bool) -> str:
    if not measured:
        return f"The exact survival and density{series.in_caption(settings)}.{arranged.note}"
    return (
        f"Survival and density{series.in_caption(settings)}: some of the bins with 95% intervals, over the "
        "exact laws. Below, every bin's count less the exact one, in standard errors: 95% should "
        "lie in the grey band."
        + " A point with no line has no exact law."
        * bool(arranged.rows.absorbed_fraction_theory.isna().any())
        + " With late entries an error is carried on, so residuals drift together."
        * bool(is_far_tail(arranged.rows).any())
        + arranged.note
    )
