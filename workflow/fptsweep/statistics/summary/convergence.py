"""Findings that take several rows of one sweep.

`parameters` names the summary's columns that hold a potential's parameters.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fptsweep.model import FIELDS, FLIGHT, WALK
from fptsweep.statistics.binning.tally import LARGEST
from fptsweep.statistics.summary import orders

POINT = ["process", *(name for name in FIELDS if name != "process"), "t_max", "seed"]
_TAILS, _ENDS = ("exponent", "decay_rate"), ("", "_low", "_high", "_theory")
_GRID_SHIFT = 0.15  # in ln sampling_error, from reading each count's curve at other times
_CLEAR = 1 / 8  # a measured gap counts where its noise is under this share of it


def _without(*names: str) -> list[str]:
    return ["sweep", *(name for name in POINT if name not in names)]


def largest_counts(summary: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in _without() if name in summary]
    most = summary.groupby(keys, dropna=False).particles.transform("max")
    return summary[summary.particles == most]


def walk_against_flight(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """Exponents are compared where the tails are power laws, and decay rates elsewhere."""
    keys = [*_without("process", "sampler", "target", "t_max"), *parameters, "particles"]
    measures = [*(f"{name}{end}" for name in _TAILS for end in _ENDS), "median", "samples"]
    # A walk cannot leap, so it is the same for either target, and its times do not overflow.
    summary = summary.assign(end=np.minimum(summary.t_max, LARGEST))
    walks = summary.loc[summary.process == WALK, [*keys, "end", "sampler", *measures]]
    flights = summary.loc[
        summary.process == FLIGHT, [*keys, "end", "t_max", "target", "sampler", *measures]
    ]
    pairs = (
        walks.drop_duplicates([*keys, "end", "sampler"])
        .rename(columns={name: f"walk_{name}" for name in measures})
        .merge(
            flights.rename(columns={name: f"flight_{name}" for name in ("sampler", *measures)}),
            on=[*keys, "end"],
        )
    )
    first = [*_without("process", "sampler"), *parameters, "particles"]
    pairs = pairs[[*first, *pairs.columns.drop([*first, "end"])]]
    power = pairs.walk_exponent_theory.notna()
    walk, flight = (
        {
            end: pairs[f"{who}_exponent{end}"].where(power, pairs[f"{who}_decay_rate{end}"])
            for end in _ENDS
        }
        for who in ("walk", "flight")
    )
    difference = walk[""] - flight[""]
    margin = np.hypot(walk["_high"] - walk[""], flight["_high"] - flight[""])
    return pairs.assign(
        compared=pd.array(np.where(power, *_TAILS), "string"),
        difference=difference,
        difference_low=difference - margin,
        difference_high=difference + margin,
        difference_theory=walk["_theory"] - flight["_theory"],
        distinguishable=(difference.abs() > margin).astype("boolean").mask(difference.isna()),
    )


def convergence_in_dt(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """The order is that of the exact gap, taken at a lattice's sites, where it is smooth in Δt.
    Without one it is that of the measured gap, which counts where it stands clear of the noise."""
    rows = largest_counts(summary[summary.dt > 0])
    noise = 0.5 / np.sqrt(rows.particles) / rows.measured_gap  # S has a variance of 1/4n at most
    exact = rows.continuum_gap_lattice.where(rows.x0_lattice.notna(), rows.continuum_gap)
    error = exact.fillna(rows.measured_gap.where(noise < _CLEAR))
    keys = [*_without("dt", "t_max"), *parameters]
    bend = np.sqrt(error)  # about a site over x0, by which rounding moves the gap
    # A flight's overshoot and a reflecting end add a term of order 1/2α, which takes over slowly.
    mirrored = (rows.left == "reflecting") | (rows.right == "reflecting")
    bend = bend.mask(mirrored | (rows.process == FLIGHT), 3 * bend)
    table = orders.with_order(rows, keys, rows.dt, error, noise.where(exact.isna(), 0), bend)
    gaps = [
        "x0_lattice",
        "length_lattice",
        "continuum_gap",
        "continuum_gap_lattice",
        "measured_gap",
    ]
    return _arranged(table, "dt", parameters, gaps)


def convergence_in_particles(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    rows = summary[summary.particles > 0]
    table = orders.with_order(
        rows.assign(exponent_margin=rows.exponent_high - rows.exponent),
        [*_without(), *parameters],
        1 / rows.particles,
        rows.sampling_error,
        rows.sampling_error_scatter,
        _GRID_SHIFT,
    )
    errors = ["sampling_error", "exponent", "exponent_margin", "exponent_theory"]
    return _arranged(table, "particles", parameters, errors)


def _arranged(
    table: pd.DataFrame, axis: str, parameters: Sequence[str], errors: list[str]
) -> pd.DataFrame:
    names = ["sweep", *POINT, *parameters, "particles", *errors, *orders.COLUMNS]
    return table.sort_values(["series", axis], kind="stable")[[*names, "series", "samples"]]
