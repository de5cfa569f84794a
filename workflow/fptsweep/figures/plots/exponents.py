"""Fitted tail exponents against α, over the predictions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter

from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.style import ARRIVAL, LOOKS, Picture
from fptsweep.figures.toolkit.sweep_data import is_far_tail
from fptsweep.model import FLIGHT, WALK, Model
from fptsweep.model.kinds.flights import SPARRE_ANDERSEN
from fptsweep.text import counted

# Each look's exponent in TeX, and the α above which it holds.
_LAWS = {
    WALK: (r"$1 + 1/(2\alpha)$", 0.0),
    FLIGHT: ("$3/2$ (Sparre Andersen)", 0.0),
    ARRIVAL: (r"$2 - 1/(2\alpha)$", 0.5),
}
_LOG_FROM = 5.0  # a greatest exponent that would press the rest flat on a linear axis
_TICKS = (1, 1.5, 2, 3, 4, 6, 10, 20, 50, 100, 200, 500)


def _side_by_side(rows: pd.DataFrame) -> pd.Series:
    """α, with the points that share one moved a little apart."""
    values = np.unique(rows.alpha)
    gaps = np.diff(values, prepend=-1.0, append=2.0)
    room = np.minimum(0.6 * np.minimum(gaps[:-1], gaps[1:]), 0.06 * max(np.ptp(values), 0.2))
    same = rows.groupby("alpha")
    place = (same.cumcount() + 0.5) / same.alpha.transform("size") - 0.5
    return rows.alpha + np.interp(rows.alpha, values, room) * place


def _draw_laws(axes: Axes, rows: pd.DataFrame) -> dict[str, Line2D]:
    """The walk's and Sparre Andersen's always, since their contrast is the point."""
    least = max(0.9 * rows.alpha.min(), rows.alpha.min() - 0.04)
    models = {WALK: Model(1, 1)} | {row["_look"]: row["_point"].model for row in _firsts(rows)}
    keys = {}
    for name, (formula, above) in _LAWS.items():
        if name in (*models, FLIGHT):
            alpha = np.geomspace(max(least, above), 1, 200)
            law = models[name].kind.exponent if name in models else lambda _: SPARRE_ANDERSEN
            axes.plot(alpha, [law(one) for one in alpha], **LOOKS[name].curve())
            keys[name] = Line2D([], [], label=formula, **LOOKS[name].curve())
    if 1 + 0.5 / least > _LOG_FROM:
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=FixedLocator(_TICKS), minor_locator=NullLocator())
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    return keys


def _firsts(rows: pd.DataFrame) -> list[pd.Series]:
    return [part.iloc[0] for part in series.split(rows, ["_look"])]


def _draw_fits(top: Axes, bottom: Axes, rows: pd.DataFrame) -> list[Line2D]:
    rows = rows.sort_values("_look", kind="stable")
    rows, keys = rows.assign(_x=_side_by_side(rows), _far=is_far_tail(rows)), []
    bottom.axhline(0, color=style.GUIDE, linewidth=style.width(0.6))
    for part in series.split(rows, ["_look", "_far"]):
        look, far = LOOKS[part["_look"].iloc[0]], part["_far"].iloc[0]
        dots = look.points() | ({"marker": "D", "markerfacecolor": "white"} if far else {})
        fitted = part[["exponent", "exponent_low", "exponent_high"]].to_numpy(float).T
        errors = 100 * (fitted / part.exponent_theory.to_numpy() - 1)
        small = 0.35 if len(rows) > 200 else 0.55 if len(rows) > 24 else 0.85
        size = style.size((0.85 if far else 1) * (1 if len(rows) < 200 else 0.5))
        style.with_errors(top, part.alpha, *fitted, **dots, markersize=size)
        style.with_errors(bottom, part["_x"], *errors, **dots, markersize=style.size(small))
        keys.append(Line2D([], [], label="walk, far tail sampled" if far else look.name, **dots))
    bottom.set_ylabel(r"fit − exact ($\%$)")
    if rows.exponent.isna().all():
        style.remark(bottom, "no point has a fit: see fit_status")
    return keys


def exponent_against_alpha(rows: pd.DataFrame, keys: Sequence[str]) -> Picture:
    simulated, dots = rows[rows.particles > 0], []
    if len(simulated):
        figure, grid = style.canvas(2, 1, (style.COLUMN, 3.2), sharex=True, height_ratios=(3, 1.15))
        dots = _draw_fits(grid[0, 0], grid[1, 0], simulated)
        figure.align_ylabels()
    else:
        figure, grid = style.canvas(1, 1, (style.COLUMN, 2.5))
    laws = _draw_laws(grid[0, 0], rows)
    if not dots:
        for name, line in laws.items():
            line.set_label(f"{LOOKS[name].name}, {line.get_label()}")
    grid[0, 0].set_ylabel(labels.axis("exponent"))
    grid[-1, 0].set_xlabel(labels.axis("alpha"))
    style.legend(figure, dots, list(laws.values()), side_by_side=bool(dots))
    return Picture("exponent", figure, _caption(simulated, keys))


def _caption(rows: pd.DataFrame, keys: Sequence[str]) -> str:
    if rows.empty:
        return "The exact exponents of the density's tail, against α."
    text = "Fitted exponents of the density's tail with 95% intervals, over the exact ones."
    others = [labels.symbol(key) for key in series.varying(rows, keys) if key != "alpha"]
    if others and rows.duplicated(["_look", "alpha"]).any():
        text += f" Points that differ in {' or '.join(others)} stand side by side below."
    if missing := int(rows.exponent.isna().sum()):
        text += f" There is no fit at {missing:,} of {counted(len(rows), 'point')}: see fit_status."
    return text
