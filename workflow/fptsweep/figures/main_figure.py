"""Which of a sweep's figures answers the question that the sweep seems to ask."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fptsweep.figures.plots import quantities
from fptsweep.figures.toolkit import series
from fptsweep.figures.toolkit.sweep_data import SweepData, has_column, is_far_tail

_LEAST_CHANGE = 0.02  # relative, in a quantity that is worth a figure


def main_candidates(data: SweepData) -> Iterator[str]:
    """Names of figures, best first. The first that the sweep can draw is its main figure."""
    points = data.points
    if is_far_tail(points).all():
        yield "far_tail"
    if has_column(points, "leapover").all():
        yield "leapover"
    if groups := series.groups_by_axis_rank(points, data.axis_keys):
        yield from _against(data, groups[0][0])
    elif data.tables["summary"].particles.nunique() > 2:
        yield "convergence_particles"
    yield from ("curves", "curves_1", "median")


def _against(data: SweepData, x: str) -> Iterator[str]:
    """The suitable figures, best first, of a sweep in which the key `x` has the most values."""
    points = data.points
    values, alphas = series.count(points, [x]), series.count(points, ["alpha"])
    if x == "dt":
        yield "convergence_dt"
    suits = {
        "absorbed_fraction": True,
        "escaped_share": True,
        "exponent": alphas == values and points.exponent.notna().mean() > 0.5,
        "left_share": x == "x0",
        "decay_rate": points.potential.notna().any(),
        "mean": True,
        "median": values > 3,  # fewer points are better seen as whole curves
    }
    for name, is_suitable in suits.items():
        rows = quantities.rows_with(data, name)
        if is_suitable and len(rows) > len(points) / 2 and _changes(rows, name):
            yield name


def _changes(rows: pd.DataFrame, name: str) -> bool:
    values = rows[f"{name}_theory"].fillna(rows[name]).dropna().to_numpy(float)
    return len(values) > 1 and np.ptp(values) > _LEAST_CHANGE * values.max()
