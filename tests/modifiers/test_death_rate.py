"""Mortal searchers. Each statistical check has a false-alarm rate of 1e-5 or less."""

import math
from dataclasses import replace

import pytest

from fptsweep import Model, cdf, mean_fpt, survival
from rows import assert_agrees, row_of


@pytest.mark.parametrize(
    "keys",
    [
        {"alpha": 0.7, "x0": 1, "length": 3},
        {"alpha": 0.6, "x0": 1, "process": "levy"},
        {"alpha": 0.6, "x0": 2, "dt": 0.125, "reset_period": 1, "searchers": 2},
        {"alpha": 0.65, "x0": 1.5, "reset_rate": 0.8, "searchers": 4},
    ],
    ids=str,
)
def test_a_row_agrees_and_counts_the_dead_as_escaped(keys):
    assert_agrees(row := row_of(Model(**keys, death_rate=0.3)))
    assert 0 < row.escaped_share < 1 and math.isnan(row.exponent)


def test_a_wrong_rate_is_noticed():
    model = Model(0.6, 1, death_rate=0.5)
    assert row_of(model, drawn_from=replace(model, death_rate=0.7)).verdict == "disagrees"


@pytest.mark.parametrize("rate", [1e-12, 1, 2500])
def test_brownian_motion_arrives_with_the_chance_of_its_laplace_transform(rate):
    model, root = Model(1, 1, death_rate=rate), math.sqrt(rate)
    assert cdf(model, math.inf) == pytest.approx(math.exp(-root), rel=1e-7, abs=0)
    assert survival(model, math.inf) == pytest.approx(-math.expm1(-root), rel=1e-7, abs=0)
    assert mean_fpt(model) == math.inf
    assert mean_fpt(model, wall="left") == pytest.approx(0.5 / root, rel=1e-6)
