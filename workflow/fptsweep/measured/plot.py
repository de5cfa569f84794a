"""Measured times, with the fits drawn over them."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fptsweep.figures.toolkit import style
from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.measured.assessment import Assessment
from fptsweep.measured.comparison import BOX
from fptsweep.measured.fitting.law_fits import Fit
from fptsweep.statistics.tail.fit import OK, Z95

_DOTS = {"color": "black", "marker": ".", "linestyle": "none"}


def draw_assessment(found: Assessment, title: str) -> Figure:
    """Draw the measured survival, both processes' fits, and the best alternative if it does as well.

    Where particles may be missing, the data and the laws are those of the arrivals alone.
    """
    figure, ((axes,),) = style.canvas(1, 1, (7, 4.6))
    censoring, fits = found.censoring, found.fits
    partial = (
        fits.data.conditioned if fits else censoring.certain and not censoring.survivors_listed
    )
    rows = (
        censoring.arrivals.life_table(censoring.table_limit)
        if partial
        else censoring.particles.life_table()
    )
    keep = (rows.events > 0) & (rows.events < rows.at_risk)
    t, events, at_risk = rows.high[keep] * (found.dt or 1), rows.events[keep], rows.at_risk[keep]
    survival = np.cumprod(1 - events / at_risk)  # Kaplan and Meier's, with Greenwood's error
    spread = np.exp(Z95 * np.sqrt(np.cumsum(events / (at_risk * (at_risk - events)))))
    keys = [style.swatch("data, with 95% intervals", **_DOTS)]
    if len(t):
        some = np.unique(np.searchsorted(t, np.geomspace(t[0], t[-1], 60)).clip(max=len(t) - 1))
        band = (survival / spread)[some], (survival * spread)[some]
        style.with_errors(axes, t[some], survival[some], *band, **_DOTS)
        keys += _draw_laws(axes, found, t[0], t[-1])
        axes.set_ylim(survival[-1] / 3, 1.5)
    if found.tail.status == OK:
        keys.append(_draw_tail(axes, found, t, survival))
    given = f", given arrival by t = {censoring.table_limit * (found.dt or 1):,.5g}" * partial
    axes.set(xlabel="time t", ylabel=f"survival S(t){given}")
    style.logarithmic(axes, "xy")
    style.legend(figure, keys)
    geometry = f"{'Stated' if found.geometry.stated else 'Assumed'}: {found.geometry}"
    style.set_title(figure, title, geometry * bool(fits))
    return figure


def _draw_laws(axes: Axes, found: Assessment, first: float, last: float) -> list[Line2D]:
    if not found.fits:
        return []
    data = found.fits.data
    times = data.times * (found.dt or 1)
    inside = (times >= first) & (times <= last)

    def draw(name: str, fit: Fit, line: dict[str, Any]) -> Line2D:
        axes.plot(
            times[inside], np.exp(-data.conditional_hazard(fit.cumulative_hazard)[inside]), **line
        )
        return style.swatch(f"{name}, p = {fit.p:.2g}", linewidth=style.width(1), **line)

    keys = []
    for process, fit in found.laws.items():
        alpha = f", α = {fit.alpha:.3f}" * (fit.fits and math.isfinite(fit.alpha))
        keys.append(draw(LOOKS[process].name + alpha, fit, LOOKS[process].curve()))
    for name in [BOX] if found.box else found.as_good[:1]:
        line = {"color": style.PALETTE[2], "linestyle": "-."}
        keys.append(draw(f"{name} (does as well)", found.rivals[name], line))
    return keys


def _draw_tail(axes: Axes, found: Assessment, t: np.ndarray, survival: np.ndarray) -> Line2D:
    tail, censoring = found.tail, found.censoring
    times = np.geomspace(tail.t_min, t[-1], 100)
    curve = (times / tail.t_min) ** (1 - tail.exponent)
    if censoring.certain and not censoring.survivors_listed:
        curve -= (censoring.table_limit * (found.dt or 1) / tail.t_min) ** (1 - tail.exponent)
    guide = {"color": style.GUIDE, "linestyle": ":", "linewidth": 1.2}
    axes.plot(times, np.interp(tail.t_min, t, survival) * curve / curve[0], **guide)
    return style.swatch(f"tail, exponent {tail.exponent:.3f}", **guide)
