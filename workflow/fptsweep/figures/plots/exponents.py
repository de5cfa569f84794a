"""Fitted tail exponents against α, over the predictions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter

from fptsweep.figures.toolkit import labels, series, style
from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.series import Arrangement, Series
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import is_far_tail
from fptsweep.model import FLIGHT, WALK
from fptsweep.text import counted

_LOG_FROM = 5.0  # a greatest exponent that would press the rest flat on a linear axis
_SHAPES = "os^v<>ph"
_TICKS = (1, 1.5, 2, 3, 4, 6, 10, 20, 50, 100, 200, 500)


def _side_by_side(rows: pd.DataFrame) -> pd.Series:
    """α, with the points that share one moved a little apart."""
    values = np.unique(rows.alpha)
    gaps = np.diff(values, prepend=-1.0, append=2.0)
    room = np.minimum(0.6 * np.minimum(gaps[:-1], gaps[1:]), 0.06 * max(np.ptp(values), 0.2))
    same = rows.groupby("alpha")
    place = (same.cumcount() + 0.5) / same.alpha.transform("size") - 0.5
    return rows.alpha + np.interp(rows.alpha, values, room) * place


def _draw_laws(axes: Axes, rows: pd.DataFrame, named: bool) -> list[Line2D]:
    """Draw the exact exponents, and return the legend's entries. These name the processes if `named`.

    On the free half-line the walk's and the flight's are both drawn, since their contrast is the
    point. Elsewhere the process that is absent may have another exponent, or none.
    """
    contrast = [WALK, FLIGHT] * all(p.model.from_wall.free_half_line for p in rows["_point"])
    least, entries = max(0.9 * rows.alpha.min(), rows.alpha.min() - 0.04), []
    for name, look in LOOKS.items():
        if name in (*contrast, *rows["_look"]):
            alpha = np.geomspace(max(least, look.least_alpha), 1, 80)
            axes.plot(alpha, [look.exponent(one) for one in alpha], **look.curve())
            formula = "$" + look.formula.replace("α", r"\alpha").replace("−", "-") + "$"
            credit = " (Sparre Andersen)" * (name == FLIGHT)
            label = f"{look.name}, {formula}" if named else formula + credit
            entries.append(Line2D([], [], label=label, **look.curve()))
    if 1 + 0.5 / least > _LOG_FROM:
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=FixedLocator(_TICKS), minor_locator=NullLocator())
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    return entries


def _marks(arranged: Arrangement, one: Series, far: bool) -> dict[str, Any]:
    """A series' symbols, in its process's hue. Where other keys vary, it has its own shape and shade."""
    dots = one.look.points()
    if arranged.colour_keys:
        lightness = np.linspace(-0.45, 0.4, len(arranged.colours))[one.place]
        colour = np.array(to_rgb(one.look.colour))
        colour = colour + abs(lightness) * ((lightness > 0) - colour)  # towards white or black
        dots = one.look.points(tuple(colour)) | {"marker": _SHAPES[one.place]}
    return dots | ({"marker": "D", "markerfacecolor": "white"} if far else {})


def _draw_fits(top: Axes, bottom: Axes, arranged: Arrangement) -> list[style.Entry]:
    """Draw the fits above and their errors below, and return the legend's entries.

    One entry shows a series' symbols for all the processes.
    """
    rows = arranged.rows.sort_values(["_look", "_place"], kind="stable")
    rows = rows.assign(_x=_side_by_side(rows), _far=is_far_tail(rows))
    bottom.axhline(0, color=style.GUIDE, linewidth=style.width(0.6))
    small = 0.35 if len(rows) > 200 else 0.6 if len(rows) > 24 else 0.85
    symbols: dict[str, list[Line2D]] = {}
    for kind in series.split(rows, ["_far"]):
        far = kind["_far"].iloc[0]
        for one in arranged.series(kind):
            part, dots = one.rows, _marks(arranged, one, far)
            fitted = part[["exponent", "exponent_low", "exponent_high"]].to_numpy(float).T
            errors = 100 * (fitted / part.exponent_theory.to_numpy() - 1)
            size = style.size((0.85 if far else 1) * (1 if len(rows) < 200 else 0.5))
            style.with_errors(top, part.alpha, *fitted, **dots, markersize=size)
            style.with_errors(bottom, part["_x"], *errors, **dots, markersize=style.size(small))
            settings = labels.clauses(part.iloc[0], arranged.colour_keys, tex=True)
            name = ", ".join((settings or arranged.look_name(part)) + ["far tail"] * bool(far))
            symbols.setdefault(name, []).append(Line2D([], [], **dots))
    bottom.set_ylabel(r"fit − exact ($\%$)")
    if rows.exponent.isna().all():
        style.remark(bottom, "no point has a fit: see fit_status")
    return [style.SideBySide(name, marks) for name, marks in symbols.items()]


def exponent_against_alpha(rows: pd.DataFrame, keys: Sequence[str]) -> Picture:
    """The figure of rows whose exact exponents are those of the free half-line."""
    simulated = rows[rows.particles > 0]
    if simulated.empty:
        figure, ((axes,),) = style.canvas(1, 1, (style.COLUMN, 2.5))
        axes.set(xlabel=labels.axis("alpha"), ylabel=labels.axis("exponent"))
        style.legend(figure, _draw_laws(axes, rows, named=True))
        return Picture("exponent", figure, "The exact exponents of the density's tail, against α.")
    along = series.tied_to(simulated, keys, "alpha")
    arranged = series.arrange(simulated, keys, along, most_colours=len(_SHAPES), most_panels=1)
    figure, grid = style.canvas(2, 1, (style.COLUMN, 3.2), sharex=True, height_ratios=(3, 1.15))
    top, bottom = grid.flat
    symbols = _draw_fits(top, bottom, arranged)
    laws = _draw_laws(top, rows, named=bool(arranged.colour_keys))
    top.set_ylabel(labels.axis("exponent"))
    bottom.set_xlabel(labels.axis("alpha"))
    figure.align_ylabels()
    style.legend(figure, symbols, laws, side_by_side=True)
    return Picture("exponent", figure, _caption(arranged))


def _caption(arranged: Arrangement) -> str:
    rows = arranged.rows
    text = "Fitted exponents of the density's tail with 95% intervals, over the exact ones."
    if rows.alpha.duplicated().any():
        text += " In the lower panel, the points that share an α stand side by side."
    if missing := int(rows.exponent.isna().sum()):
        text += f" There is no fit at {missing:,} of {counted(len(rows), 'point')}: see fit_status."
    return text + arranged.note
