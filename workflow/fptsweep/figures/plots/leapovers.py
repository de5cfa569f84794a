"""How far past the wall a flight lands, against the limit of small time steps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fptsweep.figures.toolkit import curve_scales, series, style, traces
from fptsweep.figures.toolkit.exact_lines import Curve
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData, has_column
from fptsweep.model import Model
from fptsweep.theory.flight.leapover import leapover_limit


def _limit(model: Model) -> Curve:
    """The exact limit of the share that lands beyond each length, over more decades than a sample has."""
    decades = np.sinh(np.linspace(-3.4, 4.6, 160))  # closest near the start
    lengths = (model.x0 or 1.0) * 10.0**decades
    return lengths, leapover_limit(model, lengths)


def _bins(data: SweepData, row: pd.Series) -> pd.DataFrame:
    """A row's bins. Their column `shown` is the measured share, or its limit if there are no particles."""
    bins = data.lines("leapovers", row)
    bins = bins.assign(shown=bins.probability if row["particles"] else bins.probability_theory)
    return bins[bins.shown > 0]


def leapover_plot(data: SweepData) -> Iterator[Picture]:
    points = data.points
    rows = points[has_column(points, "leapover")]
    rows = rows.loc[[len(_bins(data, row)) > 0 for _, row in rows.iterrows()]]
    if rows.empty:
        return
    arranged = series.arrange(rows, data.keys)
    figure, panels, grid = arranged.grid()
    extents, limits = [], False
    for axes, part in panels:
        drawn = arranged.series(part)
        for number, one in enumerate(drawn):
            row = one.rows.iloc[0]
            bins, (fine, limit) = _bins(data, row), _limit(row["_point"].model)
            axes.plot(fine, np.where(limit > 0, limit, np.nan), **one.look.curve(one.colour))
            lengths = bins.leapover.to_numpy()
            band = bins[["probability", "probability_low", "probability_high"]].to_numpy()
            chosen = traces.evenly_spaced(16, number / len(drawn))(lengths)
            style.with_errors(axes, lengths[chosen], *band[chosen].T, **one.look.points(one.colour))
            extents.append((lengths, bins.shown.to_numpy()))
            limits |= bool((limit > 0).any())
    curve_scales.hold_times(grid[0, 0], extents)
    curve_scales.hold_values(grid[0, 0], extents)
    series.label_axes(grid, r"leapover $\ell$", r"share that lands beyond $\ell$")
    style.set_heading(figure, arranged.settings(data.keys, tex=True))
    looks = arranged.look_entries(lines=r"exact limit $\Delta t \to 0$" * limits)
    style.legend(figure, arranged.colour_entries(), looks)
    yield Picture(
        "leapover",
        figure,
        f"How far past the wall the flights land{series.in_caption(arranged.settings(data.keys))}"
        + (", with 95% intervals." if rows.particles.any() else ".")
        + " Lines are the exact limit Δt → 0, which holds beyond the length of one jump." * limits
        + arranged.note,
    )
