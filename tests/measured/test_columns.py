"""Counts, weights, groups and clock times give the answer of the plain times, or are named."""

import numpy as np
import pandas as pd
import pytest

from fptsweep import Model, simulate

TIMES = simulate(Model(0.6, 1), 3000).fpt.to_numpy()
ANSWER = (
    "particles",
    "absorbed",
    "exponent",
    "log_likelihood_ratio",
    "alpha",
    "alpha_low",
    "alpha_high",
)
STARTS = np.random.default_rng(1).uniform(0, 500, len(TIMES))


def answer_of(found):
    return [found[key] for key in ANSWER]


@pytest.mark.parametrize(("name", "flags"), [("Count", []), ("n", ["--count-column", "n"])])
def test_counts_stand_for_particles(fit, name, flags):
    rounded = np.ceil(TIMES * 10) / 10
    times, counts = np.unique(rounded, return_counts=True)
    found = fit({"fpt": [0, *times], name: [0, *counts]}, *flags)
    assert answer_of(found) == pytest.approx(answer_of(fit({"fpt": rounded})), rel=1e-4)
    assert (found["particles"], found["count_column"]) == (3000, name)
    walk = found["laws"]["compounded"]
    assert (walk["alpha"], walk["time_scale"]) == pytest.approx((0.641, 1.005), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("weight", "weights"),
        ("Probability", "weights"),
        ("frequency", "--count-column"),
        ("t0", "--start-column"),
    ],
)
def test_a_column_that_would_change_the_answer_is_warned_of(fit, name, advice):
    found = fit({"time": TIMES[:50], name: STARTS[:50]}, "--time-column", "time")
    assert f'"{name}"' in found["warnings"][0] and advice in found["warnings"][0]


def test_every_unused_column_is_named(fit):
    table = {"id": range(50), "fpt": TIMES[:50], "run": [1, 2] * 25}
    found = fit(table)
    assert (found["unused_columns"], found["warnings"]) == (["id", "run"], [])
    assert 'Columns "id", "run" are not used.' in fit(table, words=True)


def test_groups_are_noticed_and_fitted_apart(fit, tmp_path):
    far = simulate(Model(0.6, 4), 3000, seed=2).fpt.to_numpy()
    table = pd.DataFrame({"x0": np.repeat([1, 4], 3000), "time": np.append(TIMES, far)})
    mixed = fit(table, "--time-column", "time")
    assert mixed["preferred"] == "neither" and "--by" in mixed["warnings"][0]
    found = fit(table.sample(frac=1, random_state=1), "--by", "x0", "--plot", tmp_path / "a.svg")
    assert found["by"] == "x0" and list(found["groups"]) == ["1", "4"]
    for group, times in (("1", TIMES), ("4", far)):
        assert answer_of(found["groups"][group]) == pytest.approx(
            answer_of(fit({"fpt": times})), rel=1e-4
        )
        assert f"x0 = {group}" in (tmp_path / f"a.{group}.svg").read_text()


def test_groups_named_after_a_key_of_the_geometry_set_that_key(fit):
    table = {"x0": [1, 2] * 20, "fpt": TIMES[:40]}
    groups = fit(table, "--by", "x0", "--length", 3)["groups"]
    assert [found["geometry"]["x0"] for found in groups.values()] == [1, 2]


def test_groups_under_a_row_of_units_and_with_other_spaces(fit):
    found = fit("cell,time\n-,s\nwild type,1\nwild\u00a0type,2\nmutant,3\n", "--by", "cell")
    counts = {name: group["particles"] for name, group in found["groups"].items()}
    assert counts == {"wild type": 2, "mutant": 1}


def test_clock_times(fit):
    table = {"start": STARTS, "stop": STARTS + TIMES, "event": 1}
    columns = ("--time-column", "stop", "--absorbed-column", "event")
    found = fit(table, *columns, "--start-column", "start")
    assert (
        answer_of(found) == pytest.approx(answer_of(fit({"fpt": TIMES})), rel=1e-4)
        and not found["warnings"]
    )
    assert "--start-column" in fit(table, *columns)["warnings"][0]
    assert "--start-column" in fit(table, *columns, "--entry-column", "start")["conclusion"]


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("fpt,count\n1,2\n2,0.5\n", [], 'line 3: column "count" must hold whole numbers'),
        ("fpt,count\n1,2\n2,\n", [], "line 3: the count is missing"),
        ("fpt,count\n1,2\n2,-1\n", [], "line 3: .* whole numbers"),
        ("fpt,count\n1,1e12\n", [], "add up to 1,000,000,000,000"),
        ("fpt,count\n1,5\n-2,1\n", [], "line 3: the time is negative"),
        ("a,stop\n1,2\n3,2\n", ["--start-column", "a"], "line 3: the start is not before"),
        ("a,stop\n1,2\n3,5\n", ["--start-column", "a", "--cut-off", 9], "on the clock"),
        ("fpt,g\n1,a\n2,\n", ["--by", "g"], 'line 3: column "g" is empty'),
        ("fpt,g\n1,a\n", ["--by", "g", "--count-column", "g"], "two flags"),
        ("fpt,x0\n1,2\n", ["--by", "x0", "--x0", 1], "Leave out --x0"),
        ("fpt,x0\n1,5\n", ["--by", "x0", "--length", 3], "x0 = 5: the geometry: .* not inside"),
    ],
)
def test_refusals(fit, text, flags, words):
    with pytest.raises(SystemExit, match=words):
        fit(text, *flags)
