"""The tables that compare rows of a sweep, and the reasons why one of them is empty."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

from fptsweep import Model
from fptsweep.statistics.summary import convergence
from fptsweep.statistics.summary.columns import RESULT_COLUMNS
from fptsweep.statistics.summary.comparison import findings_table
from fptsweep.statistics.summary.empty_tables import empty_table_reasons

WALK, FLIGHT = {"process": "compounded"}, {"process": "levy"}
DEFAULT_ROW = vars(Model(0.5, 1)) | dict.fromkeys(RESULT_COLUMNS)
DEFAULT_ROW |= {"sweep": "s", "t_max": 100.0, "seed": 1, "particles": 1000}


def summary_of(*cases):
    """A row for each combination of the lists in each case. Its other cells are empty."""
    rows = [
        DEFAULT_ROW | dict(zip(case, values, strict=True))
        for case in cases
        for values in itertools.product(*(np.atleast_1d(v).tolist() for v in case.values()))
    ]
    return findings_table([row | {"samples": str(number)} for number, row in enumerate(rows)])


@pytest.mark.parametrize(
    ("walk_dt", "flight_dt", "expected"),
    [
        (0, 0.02, [(0, 0.02)]),
        ([0, 0.125], [0, 0.125], [(0, 0), (0.125, 0.125)]),
        (0, [0.02, 0.01], [(0, 0.02), (0, 0.01)]),
        ([0, 0.1, 0.5], [0.02, 0.1], [(0, 0.02), (0.1, 0.1), (0.5, 0.1)]),
    ],
)
def test_each_row_is_paired_with_the_other_process_at_the_nearest_dt(walk_dt, flight_dt, expected):
    summary = summary_of(WALK | {"dt": walk_dt}, FLIGHT | {"dt": flight_dt, "t_max": 50.0})
    pairs = convergence.walk_against_flight(summary)
    assert list(zip(pairs.walk_dt, pairs["dt"], strict=True)) == expected
    assert set(zip(pairs.walk_t_max, pairs.t_max, strict=True)) == {(100, 50)}
    assert summary["dt"][pairs.walk_samples.astype(int)].tolist() == pairs.walk_dt.tolist()
    assert empty_table_reasons(summary) == []


def test_a_full_grid_pairs_like_with_like_and_one_walk_serves_both_targets():
    grid = {"alpha": [0.6, 0.8], "t_max": [10.0, math.inf], "target": ["wall", "point"]}
    summary = summary_of(WALK | grid, FLIGHT | grid)
    summary.loc[summary.eval("process == 'levy' & target == 'point' & t_max > 10"), "t_max"] = 1e300
    pairs = convergence.walk_against_flight(summary)
    assert (len(pairs), pairs.walk_samples.nunique(), pairs.flight_samples.nunique()) == (8, 4, 8)
    assert ((pairs.walk_t_max == 10) == (pairs.t_max == 10)).all()


@pytest.mark.parametrize("name", ["k", "radius", "steps", "searchers", "walk_dt"])
def test_a_parameter_may_bear_the_name_of_a_later_key_or_column(name):
    grid = {"process": ["compounded", "levy"], "dt": [0.1, 0.2], "particles": [10, 100]}
    summary = summary_of(grid | {name: [1.0, 2.0]})
    for table, length in (
        (convergence.walk_against_flight, 8),
        (convergence.convergence_in_dt, 8),
        (convergence.convergence_in_particles, 16),
    ):
        rows = table(summary, [name])
        assert rows.columns.is_unique
        assert rows[name].value_counts().to_dict() == {1: length / 2, 2: length / 2}


@pytest.mark.parametrize(
    ("cases", "table", "cause"),
    [
        ([WALK, FLIGHT | {"x0": 2, "seed": 2}], "walk_against_flight", "in `x0` and `seed`."),
        ([WALK, FLIGHT | {"particles": 10}], "walk_against_flight", "in `particles`."),
        ([{"dt": 0.1}, {"dt": 0.2, "alpha": 0.7}], "convergence_dt", "also differ in `alpha`."),
        ([{}, {"particles": 10, "x0": 2}], "convergence_particles", "also differ in `x0`."),
        ([{}, {"seed": 2, "x0": 2}], "pooled", "also differ in `x0`."),
        ([{"seed": [1, 2], "particles": 0}], "pooled", "Raise `particles`."),
    ],
)
def test_an_empty_table_names_the_keys_that_keep_its_rows_apart(cases, table, cause):
    full = {"sweep": "full", "process": ["compounded", "levy"], "dt": [0.1, 0.2], "seed": [1, 2]}
    (reason,) = empty_table_reasons(summary_of(*cases, full | {"particles": [10, 100]}))
    assert reason.startswith(f'The table {table} has no rows for the sweep "s".')
    assert cause in reason


def test_a_sweep_that_asks_for_no_series_is_given_no_reason():
    summary = summary_of({"dt": [0, 0.125], "particles": [0, 1000], "alpha": [0.4, 0.6]})
    assert empty_table_reasons(summary) == []
    assert empty_table_reasons(pd.DataFrame(columns=summary.columns)) == []
