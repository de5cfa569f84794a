"""Pages of measured curves over their exact laws."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fptsweep.figures.toolkit import series, style, traces
from fptsweep.figures.toolkit.series import Arrangement
from fptsweep.figures.toolkit.style import ARRIVAL, Picture
from fptsweep.figures.toolkit.sweep_data import SweepData, is_far_tail

_SERIES_A_PAGE, _MOST_PAGES, _MOST_THEORY_PAGES = 8, 12, 3
_MOST_TOGETHER = 6  # curves of different processes in one panel
_MOST_IN_PLACE = 4  # series; more are moved apart
_LABELS = {"survival": "survival $S(t)$", "density": r"density $\psi(t)$"}


def curve_pages(data: SweepData) -> dict[str, pd.DataFrame]:
    """Families of up to eight series. A sweep too large for that gets one page a kind of tail."""
    points, far = data.points, is_far_tail(data.points)
    points = points if far.all() else points[~far]  # those have a figure of their own
    points = points[(points.particles > 0) | points.absorbed_fraction_theory.notna()]
    exponential = points.decay_status.notna() | points.decay_rate_theory.notna()
    kinds = [kind for _, kind in points.groupby(~exponential)]
    pages = [page for kind in kinds for page in _pages(kind, data.keys)]
    most = _MOST_PAGES if points.particles.any() else _MOST_THEORY_PAGES
    pages = kinds if len(pages) > most else pages
    if len(pages) == 1:
        return {"curves": pages[0]}
    return {f"curves_{number}": page for number, page in enumerate(pages, start=1)}


def _pages(rows: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    groups = series.groups(rows, keys)
    families = [rows]
    if series.count(rows, series.flat(groups)) > _SERIES_A_PAGE:
        widest = max(groups, key=lambda group: series.count(rows, group))
        families = series.split(rows, series.flat([g for g in groups if g is not widest]))
    for number, family in enumerate(families):
        parts = series.split(family, series.flat(groups))
        for first in range(0, len(parts), _SERIES_A_PAGE):
            yield pd.concat(parts[first : first + _SERIES_A_PAGE])
        if number > _MOST_PAGES:
            return


def _is_log_time(rows: pd.DataFrame) -> bool:
    """An exponential tail is straight against t, but only while the points share one time scale."""
    medians = rows.median_theory.fillna(rows["median"])
    return bool(rows.exponent_theory.notna().any() or medians.max() > 30 * medians.min())


def _factors(arranged: Arrangement) -> np.ndarray:
    """A decade from each colour to the next, with the longest-lived on top so that none cross."""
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


def _draw_column(
    panels: Sequence[Axes], data: SweepData, arranged: Arrangement, rows: pd.DataFrame
) -> dict[str, list]:
    """Returns what each kind of panel must hold."""
    log_time, drawn = _is_log_time(rows), arranged.series(rows)
    extents: dict[str, list] = {name: [] for name in _LABELS}
    residuals, factors = False, _factors(arranged)
    for number, one in enumerate(drawn):
        trace = traces.trace_of(data, one.rows.iloc[0], log_time).scaled(factors[one.place])
        line, dots = one.look.curve(one.colour), one.look.points(one.colour)
        phase = 0 if factors.min() < 1 else number / len(drawn)
        some = traces.spaced(24 if len(drawn) < 3 else 14, phase, log_time)
        for axes, name in zip(panels, _LABELS, strict=False):
            trace.draw(axes, name, line, dots | {"markersize": style.size(0.8)}, some)
            extents[name].append(trace.extent(name))
        if len(panels) > 2:
            tiny = {"markersize": style.size(0.4), "markeredgewidth": style.width(0.45)}
            panels[2].plot(trace.bins.middle, trace.bins.residual, **dots | tiny)
            residuals |= trace.bins.residual.notna().any()
    traces.hold_times(panels[0], extents["survival"] + extents["density"], log_time)
    if len(panels) > 2:
        panels[2].axhspan(-2, 2, color="#8888882a", linewidth=0, zorder=0)
        if not residuals:
            style.remark(panels[2], "no exact law, or too few events", blank="", height=0.5)
    if not any(len(t) for t, _ in extents["density"]):
        style.remark(panels[1], "no particle was absorbed")
    panels[-1].set_xlabel("time $t$")
    return extents


def curves_plot(data: SweepData, page: pd.DataFrame, name: str) -> Iterator[Picture]:
    keys = data.keys
    whole = series.count(page, series.flat(series.groups(page, keys))) <= _SERIES_A_PAGE
    most = _SERIES_A_PAGE if whole else _MOST_IN_PLACE
    arranged = series.arrange(page, keys, most_colours=most, most_panels=1)
    rows, measured = arranged.rows, bool(arranged.rows.particles.any())
    shifted = bool(_factors(arranged).min() < 1)
    columns = series.split(rows, ["_look"] * (len(rows) > _MOST_TOGETHER))
    heights = [1.75 + 0.2 * shifted] * 2 + [0.75] * measured
    inches = style.COLUMN if len(columns) == 1 else style.PAGE, sum(heights) + 0.35
    alike = ARRIVAL not in set(rows["_look"])  # whose density spans many more decades
    figure, grid = style.canvas(
        len(heights),
        len(columns),
        inches,
        sharex="col",
        sharey="row" if alike else "none",
        height_ratios=heights,
    )
    extents = [
        _draw_column(panels, data, arranged, part)
        for panels, part in zip(grid.T, columns, strict=True)
    ]
    for panels, (quantity, label) in zip(grid, _LABELS.items(), strict=False):
        own = [found[quantity] for found in extents]
        for axes, held in zip(panels, [[*chain(*own)]] if alike else own, strict=False):
            traces.hold_values(axes, held)
        panels[0].set_ylabel(label + ", shifted" * shifted)
    if measured:
        reach = max(4.0, *np.abs([axes.get_ylim() for axes in grid[2]]).flat)
        for axes in grid[2]:
            axes.set_ylim(-reach, reach)
        grid[2, 0].set_ylabel(r"residual ($\sigma$)")
    if len(columns) > 1:
        for axes, part in zip(grid[0], columns, strict=True):
            style.head(axes, arranged.look_name(part), 1 / len(columns))
    figure.align_ylabels()
    varied = series.varying(data.points, keys)
    remarks = ["curves shifted a decade apart"] * shifted
    style.head(figure, arranged.settings(keys, *varied, tex=True) + remarks)
    style.legend(figure, arranged.colour_key(), arranged.look_key() if len(columns) == 1 else [])
    caption = _caption(arranged, arranged.settings(keys, *varied), measured)
    shift = " The top curve is in place, and each other one is 10 times lower than the one before."
    yield Picture(name, figure, caption + shift * shifted)


def _caption(arranged: Arrangement, settings: list[str], measured: bool) -> str:
    if not measured:
        return f"The exact survival and density{series.at(settings)}.{arranged.note}"
    return (
        f"Survival and density{series.at(settings)}: some of the bins with 95% intervals, over the "
        "exact laws. Below, every bin's count less the exact one, in standard errors: 95% should "
        "lie in the grey band."
        + " A point with no line has no exact law."
        * bool(arranged.rows.absorbed_fraction_theory.isna().any())
        + " With late entries an error is carried on, so residuals drift together."
        * bool(is_far_tail(arranged.rows).any())
        + arranged.note
    )
