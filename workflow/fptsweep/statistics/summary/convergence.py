"""The tables that compare several rows of one sweep: the two processes, and series in dt or N.

`parameters` names the summary's columns that hold the parameters of a potential.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fptsweep.model import DEFAULTS, FIELDS, FLIGHT, WALK
from fptsweep.statistics.binning.tally import LARGEST
from fptsweep.statistics.summary import orders

POINT = ["process", *(name for name in FIELDS if name != "process"), "t_max", "seed"]
_WALK_KEYS = ("sampler", "steps", "step_cutoff")
_FLIGHT_KEYS = ("sampler", "target")
FREE_IN_A_PAIR = ("process", "dt", "t_max", *_WALK_KEYS, *_FLIGHT_KEYS)
FREE_IN_A_DT_SERIES = ("dt", "t_max")  # the default t_max depends on dt

_TAIL_MEASURES, _SUFFIXES = ("exponent", "decay_rate"), ("", "_low", "_high", "_theory")
# Each particle count has its curve at other times, which moves ln sampling_error by about this.
_TIME_GRID_ERROR = 0.15
_LARGEST_RELATIVE_NOISE = 1 / 8  # of a measured gap that is used to fit an order


def setting_columns(
    summary: pd.DataFrame, parameters: Sequence[str] = (), *, but: Sequence[str] = ()
) -> list[str]:
    """The columns of the sweep's name, of the keys that are not in `but`, and of the parameters.

    A parameter may bear a key's name. The column then holds the parameter, and is listed once.
    A summary that an earlier release wrote has no columns for the later keys.
    """
    keys = [name for name in POINT if name in summary and name not in (*but, *parameters)]
    return ["sweep", *keys, *parameters]


def largest_counts(summary: pd.DataFrame) -> pd.DataFrame:
    """The row of each point that has the most particles."""
    most = summary.groupby(setting_columns(summary), dropna=False).particles.transform("max")
    return summary[summary.particles == most]


def walk_against_flight(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """Compare exponents where the tails are power laws, and decay rates elsewhere."""
    pairs = _pairs(summary, parameters)
    power_law = pairs.walk_exponent_theory.notna()
    walk, flight = (
        {
            suffix: pairs[f"{process}_exponent{suffix}"].where(
                power_law, pairs[f"{process}_decay_rate{suffix}"]
            )
            for suffix in _SUFFIXES
        }
        for process in ("walk", "flight")
    )
    difference = walk[""] - flight[""]
    margin = np.hypot(walk["_high"] - walk[""], flight["_high"] - flight[""])
    return pairs.assign(
        compared=pd.array(np.where(power_law, *_TAIL_MEASURES), "string"),
        difference=difference,
        difference_low=difference - margin,
        difference_high=difference + margin,
        difference_theory=walk["_theory"] - flight["_theory"],
        distinguishable=(difference.abs() > margin).astype("boolean").mask(difference.isna()),
    )


def _pairs(summary: pd.DataFrame, parameters: Sequence[str]) -> pd.DataFrame:
    """Pair each walk and each flight with the row of the other process that is nearest in dt, and
    then in t_max. The columns `dt` and `t_max` are the flight's."""
    shared = [*setting_columns(summary, parameters, but=FREE_IN_A_PAIR), "particles"]
    walk_keys = [name for name in _WALK_KEYS if name in summary and name not in parameters]
    measures = [f"{name}{suffix}" for name in _TAIL_MEASURES for suffix in _SUFFIXES]
    measures += ["median", "samples"]

    def rows_of(process: str, prefix: str, keys: list[str], prefixed: list[str]) -> pd.DataFrame:
        rows = summary[summary.process == process]
        renamed = {f"{prefix}_{name}": rows[name] for name in (*prefixed, *measures)}
        return rows[[*shared, *keys]].assign(
            **{name: values for name, values in renamed.items() if name not in parameters},
            # A flight to a point stops at 1e300, which stands for no limit here.
            **{f"{prefix} dt": rows["dt"], f"{prefix} end": np.minimum(rows.t_max, LARGEST)},
        )

    walks = rows_of(WALK, "walk", walk_keys, ["dt", "t_max"])
    flights = rows_of(FLIGHT, "flight", ["dt", "t_max", "target"], ["sampler"])
    # A walk cannot leap over a point, so its rows for the two targets are the same.
    walks = walks.drop_duplicates([*shared, *walk_keys, "walk dt", "walk end"])
    pairs = walks.merge(flights, on=shared)
    dt_distance = (pairs["walk dt"] - pairs["flight dt"]).abs()
    end_distance = (np.log(pairs["walk end"]) - np.log(pairs["flight end"])).abs()
    nearest_first = pairs.iloc[np.lexsort([end_distance, dt_distance])]
    variant = [*shared, *walk_keys, "target", "flight_sampler"]
    of_walks, of_flights = (
        nearest_first.drop_duplicates([*variant, f"{prefix} dt", f"{prefix} end"]).index
        for prefix in ("walk", "flight")
    )
    first = [*setting_columns(pairs, parameters, but=["sampler"]), "particles"]
    others = pairs.columns.drop([*first, "walk dt", "walk end", "flight dt", "flight end"])
    return pairs.loc[of_walks.union(of_flights), [*first, *others]].sort_index(ignore_index=True)


def convergence_in_dt(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """Fit the order in Δt of the gap between each law and its continuum limit.

    For a walk the limit is taken at the lattice's sites, which makes the gap smooth in Δt. A row
    with no exact law has only its measured gap, and that is used if it is well above the noise.
    """
    rows = largest_counts(summary[summary["dt"] > 0])
    noise = 0.5 / np.sqrt(rows.particles) / rows.measured_gap  # S has a variance of 1/4n at most
    exact = rows.continuum_gap_lattice.where(rows.x0_lattice.notna(), rows.continuum_gap)
    error = exact.fillna(rows.measured_gap.where(noise < _LARGEST_RELATIVE_NOISE))
    # Rounding to sites changes ln gap by about Δx/x0, which is about the gap's square root.
    next_order = np.sqrt(error)
    # A flight's overshoot and a reflecting end add a term of order 1/2α, which takes over slowly.
    # Steps that are not Sibuya's add one of order 1/α − 1.
    reflecting = (rows.left == "reflecting") | (rows.right == "reflecting")
    slow = reflecting | (rows.process == FLIGHT) | _is_set(rows, "steps", parameters)
    next_order = next_order.mask(slow, 3 * next_order)
    keys = setting_columns(rows, parameters, but=FREE_IN_A_DT_SERIES)
    noise = noise.where(exact.isna(), 0)
    cut_off = _is_set(rows, "step_cutoff", parameters) & (rows.alpha < 1)
    table = orders.with_order(rows, keys, rows["dt"], error.mask(cut_off), noise, next_order)
    table["order_status"] = table.order_status.mask(cut_off[table.index], orders.CUT_OFF)
    gaps = ["continuum_gap", "continuum_gap_lattice", "measured_gap"]
    limits = [
        name for name in ("mean_theory", "mean_continuum", "continuum_status") if name in rows
    ]
    return _in_series(table, "dt", parameters, ["x0_lattice", "length_lattice", *gaps, *limits])


def _is_set(rows: pd.DataFrame, key: str, parameters: Sequence[str]) -> pd.Series:
    """Whether each row has a value of this key that is not its default."""
    if key not in rows or key in parameters:
        return pd.Series(False, rows.index)
    return rows[key].notna() & ~rows[key].isin([DEFAULTS[key]])


def convergence_in_particles(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """Fit the order in 1/N of the sampling error."""
    rows = summary[summary.particles > 0]
    table = orders.with_order(
        rows.assign(exponent_margin=rows.exponent_high - rows.exponent),
        setting_columns(rows, parameters),
        1 / rows.particles,
        rows.sampling_error,
        rows.sampling_error_scatter,
        _TIME_GRID_ERROR,
    )
    errors = ["sampling_error", "exponent", "exponent_margin", "exponent_theory"]
    return _in_series(table, "particles", parameters, errors)


def _in_series(
    table: pd.DataFrame, axis: str, parameters: Sequence[str], errors: list[str]
) -> pd.DataFrame:
    """Sort the rows of each series along `axis`, and keep the columns that the table shows."""
    names = [*setting_columns(table, parameters), "particles", *errors, *orders.COLUMNS]
    columns = list(dict.fromkeys([*names, "series", "samples"]))
    return table.sort_values(["series", axis], kind="stable")[columns]
