"""Measured times, with the fits drawn over them."""

import numpy as np
from matplotlib.figure import Figure

from fptsweep.figures import style
from fptsweep.figures.style import LOOKS
from fptsweep.measured.assessment import Assessment
from fptsweep.statistics.tail import OK, Z95


def draw_assessment(found: Assessment, title: str) -> Figure:
    figure, ((axes,),) = style.canvas(1, 1, (7, 5.2))
    rows = found.rows
    keep = (rows.events > 0) & (rows.events < rows.at_risk)
    t, events, at_risk = rows.high[keep] * (found.dt or 1), rows.events[keep], rows.at_risk[keep]
    survival = np.cumprod(1 - events / at_risk)  # Kaplan and Meier's, with Greenwood's error
    spread = np.exp(Z95 * np.sqrt(np.cumsum(events / (at_risk * (at_risk - events)))))
    dots = {"color": "black", "marker": ".", "linestyle": "none"}
    keys = [style.swatch("data, with 95% intervals", **dots)]
    if len(t):
        some = np.unique(np.searchsorted(t, np.geomspace(t[0], t[-1], 60)).clip(max=len(t) - 1))
        style.with_errors(
            axes,
            t[some],
            survival[some],
            (survival / spread)[some],
            (survival * spread)[some],
            **dots,
        )
        for process, fit in found.laws.items():
            inside = (fit.times >= t[0]) & (fit.times <= t[-1])
            line = LOOKS[process].curve()
            axes.plot(fit.times[inside], np.exp(-fit.cumulative_hazard[inside]), **line)
            label = f"{LOOKS[process].name}, α = {fit.alpha:.3f}, p = {fit.p:.2g}"
            keys.append(style.swatch(label, linewidth=1.2, **line))
        axes.set_ylim(survival[-1] / 3, 1.5)
    if found.tail.status == OK:
        ends, guide = np.array([found.tail.t_min, t[-1]]), {"color": style.GUIDE, "linestyle": ":"}
        axes.plot(
            ends,
            np.interp(ends[0], t, survival) * (ends / ends[0]) ** (1 - found.tail.exponent),
            **guide,
        )
        keys.append(
            style.swatch(f"tail, exponent {found.tail.exponent:.3f}", linewidth=1.2, **guide)
        )
    axes.set(xlabel="time t", ylabel="survival S(t)")
    style.logarithmic(axes, "xy")
    style.legend(figure, keys)
    style.entitle(figure, title)
    return figure
