"""Fitted exponents and decay rates against α."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fptsweep.figures import labels, style
from fptsweep.figures.style import LOOKS, Plot
from fptsweep.model import FLIGHT, WALK
from fptsweep.model.kinds.flights import SPARRE_ANDERSEN


def _side_by_side(rows: pd.DataFrame) -> pd.Series:
    """α, with the points that share one moved a little apart."""
    values = np.unique(rows.alpha)
    room = min(np.diff(values).min(initial=1.0) * 0.4, 0.03)
    same = rows.groupby("alpha")
    return rows.alpha + room * ((same.cumcount() + 0.5) / same.alpha.transform("size") - 0.5)


def exponent_plot(points: pd.DataFrame) -> Iterator[Plot]:
    rows = points[points.exponent_theory.notna()]
    if rows.empty:
        return
    figure, ((top,), (bottom,)) = style.canvas(2, 1, (7, 5.6), sharex=True, height_ratios=(3, 1.2))
    alpha = np.linspace(max(0.8 * rows.alpha.min(), rows.alpha.min() - 0.04), 1, 200)
    top.plot(alpha, 1 + 0.5 / alpha, **LOOKS[WALK].curve())
    top.plot(alpha, np.full_like(alpha, SPARRE_ANDERSEN), **LOOKS[FLIGHT].curve())
    bottom.axhline(0, color=style.GUIDE, linewidth=0.8)
    rows = rows.assign(x=_side_by_side(rows))
    keys = [
        style.swatch("spectral theory, 1 + 1/(2α)", linewidth=1.2, color=LOOKS[WALK].colour),
        style.swatch(
            "Sparre Andersen, 3/2",
            LOOKS[FLIGHT].colour,
            linewidth=1.2,
            linestyle=LOOKS[FLIGHT].line,
        ),
    ]
    for process, part in rows.groupby("process"):
        look = LOOKS[str(process)]
        fitted = part[["exponent", "exponent_low", "exponent_high"]].to_numpy().T
        options = look.points() | {"markersize": 3.5 if len(rows) < 200 else 1.5}
        style.with_errors(top, part.alpha, *fitted, **options)
        style.with_errors(
            bottom, part.x, *(100 * (fitted / part.exponent_theory.to_numpy() - 1)), **options
        )
        keys.append(style.swatch(f"{look.name}, fitted", **look.points()))
    missing = int(rows.exponent.isna().sum())
    if missing == len(rows):
        style.remark(bottom, "no point has a fitted exponent: see fit_status")
    top.set_ylabel("exponent of the density's tail")
    bottom.set(xlabel=labels.AXES["alpha"], ylabel="fit − theory (%)")
    style.legend(figure, keys)
    style.entitle(figure, f"{rows.sweep.iloc[0]}: tail exponents")
    caption = "Fitted tail exponents with 95% intervals, over the two predictions."
    yield Plot(
        "exponent",
        figure,
        caption + f" Without a fit: {missing} of {len(rows)} points." * bool(missing),
    )


def decay_plot(points: pd.DataFrame) -> Iterator[Plot]:
    rows = points[points.decay_status.notna()]
    if rows.empty:
        return
    figure, ((axes,),) = style.canvas(1, 1, (7, 5))
    names, keys = labels.varying(rows, "alpha"), []
    for label, colour, series in labels.coloured(rows, names):
        for part in labels.split(series.sort_values("alpha"), ["process", *names]):
            look = LOOKS[part.process.iloc[0]]
            colour_now = colour if names else None
            exact = look.curve(colour_now) | (
                {"marker": "_", "markersize": 14} if len(part) == 1 else {}
            )
            axes.plot(part.alpha, part.decay_rate_theory, **exact)
            fitted = part.decay_rate, part.decay_rate_low, part.decay_rate_high
            style.with_errors(axes, part.alpha, *fitted, **look.points(colour_now))
        keys += [style.swatch(label, colour)] * bool(label)
    if rows.decay_rate.isna().all():
        blank = "xy" if rows.decay_rate_theory.isna().all() else ""
        style.remark(axes, "no point has a fitted rate: see decay_status", blank)
    rates = pd.concat([rows.decay_rate, rows.decay_rate_theory])
    if rates.max() > 10 * rates.min():
        style.logarithmic(axes, "y")
    axes.set(xlabel=labels.AXES["alpha"], ylabel="decay rate r, in S ∝ exp(−rt)")
    style.legend(figure, keys + labels.process_keys(rows, plain=bool(names)))
    style.entitle(figure, f"{rows.sweep.iloc[0]}: decay rates")
    yield Plot(
        "decay_rate", figure, "Fitted decay rates with 95% intervals. Lines join the exact rates."
    )
