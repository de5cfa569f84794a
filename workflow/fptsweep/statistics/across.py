"""Findings that take several rows of one sweep.

`parameters` names the summary's columns that hold a potential's parameters.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fptsweep.model import FIELDS, FLIGHT, WALK

POINT = ["process", *(name for name in FIELDS if name != "process"), "t_max", "seed"]
_NOISE_FLOOR = 4.0  # over √n: the largest gap that noise alone gives is about a third of it


def _without(*names: str) -> list[str]:
    return ["sweep", *(name for name in POINT if name not in names)]


def largest_counts(summary: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in _without() if name in summary]
    most = summary.groupby(keys, dropna=False).particles.transform("max")
    return summary[summary.particles == most]


def walk_against_flight(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    keys = [*_without("process", "sampler"), *parameters, "particles"]
    measures = ["exponent", "exponent_low", "exponent_high", "exponent_theory", "median", "samples"]
    walks = summary.loc[summary.process == WALK, [*keys, "sampler", *measures]]
    flights = summary.loc[summary.process == FLIGHT, keys + measures]
    pairs = walks.rename(columns={name: f"walk_{name}" for name in measures}).merge(
        flights.rename(columns={name: f"flight_{name}" for name in measures}), on=keys
    )
    difference = pairs.walk_exponent - pairs.flight_exponent
    margin = np.hypot(
        pairs.walk_exponent_high - pairs.walk_exponent,
        pairs.flight_exponent_high - pairs.flight_exponent,
    )
    return pairs.assign(
        difference=difference,
        difference_low=difference - margin,
        difference_high=difference + margin,
        difference_theory=pairs.walk_exponent_theory - pairs.flight_exponent_theory,
        distinguishable=(difference.abs() > margin).astype("boolean").mask(difference.isna()),
    )


def _with_order(rows: pd.DataFrame, keys: list[str], axis: str, error: pd.Series) -> pd.DataFrame:
    """Keep the series with two values of `axis` or more, and add the slope of ln error in each."""
    series = rows.groupby(keys, dropna=False, sort=False).ngroup()
    y = np.log(error.where(error > 0))
    x = np.log(rows[axis].astype(float)).where(y.notna())
    x, y = x - x.groupby(series).transform("mean"), y - y.groupby(series).transform("mean")
    spread = (x * x).groupby(series).transform("sum")
    rows = rows.assign(
        order=(x * y).groupby(series).transform("sum") / spread.where(spread > 1e-20)
    )
    several = rows[axis].groupby(series).transform("nunique") > 1
    return rows.assign(series=series)[several].sort_values(["series", axis], kind="stable")


def convergence_in_dt(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """A lattice's order is that of its exact gap at the sites, which is smooth in Δt. A flight has
    only its measured gap, which counts where it stands clear of the noise."""
    rows = largest_counts(summary[summary.dt > 0])
    clear = rows.measured_gap.where(rows.measured_gap > _NOISE_FLOOR / np.sqrt(rows.particles))
    error = rows.continuum_gap_lattice.where(rows.process == WALK, clear)
    gaps = [
        "x0_lattice",
        "length_lattice",
        "continuum_gap",
        "continuum_gap_lattice",
        "measured_gap",
    ]
    table = _with_order(rows, [*_without("dt", "t_max"), *parameters], "dt", error)
    return table[["sweep", *POINT, *parameters, "particles", *gaps, "order", "series", "samples"]]


def convergence_in_particles(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    rows = summary[summary.particles > 0]
    table = _with_order(rows, [*_without(), *parameters], "particles", rows.sampling_error)
    table = table.assign(order=-table.order, exponent_margin=table.exponent_high - table.exponent)
    errors = ["sampling_error", "exponent", "exponent_margin", "exponent_theory"]
    return table[["sweep", *POINT, *parameters, "particles", *errors, "order", "series", "samples"]]
