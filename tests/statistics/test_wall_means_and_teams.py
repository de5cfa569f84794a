"""The mean time to each wall, and the rows of teams whose tail no sample can reach."""

import numpy as np
import pandas as pd
import pytest

import row_kinds
from fptsweep import Model, NoExactLawError
from fptsweep.statistics.summary import theory_values
from fptsweep.statistics.tail.reported import UNCHECKED_TEAM
from rows import covers_enough, row_of


def test_the_mean_at_each_wall_is_that_of_brownian_motion():
    """Given arrival at 0 it is x0 (2L − x0)/6D, and given arrival at L it is (L² − x0²)/6D."""
    row = row_of(Model(1, 1, length=3))
    for name, exact in ("left_mean", 5 / 6), ("right_mean", 8 / 6):
        assert row[f"{name}_theory"] == pytest.approx(exact, rel=1e-8)
        assert 0.95 * exact < row[f"{name}_low"] < exact < row[f"{name}_high"] < 1.05 * exact


def test_the_right_walls_share_is_that_of_brownian_motion():
    row = row_of(Model(1, 1, length=3))
    assert row.right_share_theory == pytest.approx(1 / 3, rel=1e-8)
    assert row.right_share_low < 1 / 3 < row.right_share_high
    assert row.left_share + row.right_share == pytest.approx(1)
    assert row_of(Model(1, 1), 2000).filter(like="right_share").isna().all()


def test_mortal_searchers_have_the_mean_of_those_that_arrive():
    """They arrive with the chance exp(−x0 √(k/D)), and minus its logarithm's slope in k is the mean."""
    row = row_of(Model(1, 1, death_rate=0.25))
    assert row.left_mean_theory == pytest.approx(1, rel=1e-6)
    assert 0.95 < row.left_mean_low < 1 < row.left_mean_high < 1.05
    assert row[["mean", "right_mean", "right_mean_theory"]].isna().all()


@pytest.mark.parametrize("name", ["left_mean", "right_mean"])
def test_the_mean_at_each_wall_is_covered(name):
    trials = (row_kinds.row_trial("Two walls", seed, 10_000, False) for seed in range(0, 192, 4))
    covered = row_kinds.hits(pd.DataFrame([rows[-1] for rows in trials]), name)
    assert len(covered) >= 40 and covers_enough(covered, 0.95)


@pytest.mark.parametrize(
    ("model", "t_max"),
    [(Model(0.7, 1, length=3, right="reflecting"), None), (Model(0.7, 1, length=3), 1)],
    ids=["one wall absorbs", "the run ends early"],
)
def test_a_mean_at_a_wall_that_would_mislead_is_left_out(model, t_max):
    assert row_of(model, 2000, t_max)[["left_mean", "right_mean"]].isna().all()


def test_a_wall_that_few_reach_has_a_mean_but_no_interval():
    row = row_of(Model(1, 0.01, length=3), 3000)  # ten are expected on the right
    assert row.right_mean > 0 and row[["right_mean_low", "right_mean_high"]].isna().all()


def test_the_exponent_of_a_small_team_is_fitted():
    """The survival is one walker's to the power N, so the exponent is 1 + N/2α."""
    row = row_of(Model(0.9, 1, searchers=4), 200_000)
    assert row.exponent_low < 1 + 4 / 1.8 < row.exponent_high < row.exponent_low + 0.3


@pytest.mark.parametrize("length", [None, 3])
def test_a_team_that_is_gone_before_its_tail_has_a_mean_and_no_fit(length):
    row = row_of(Model(0.6, 1, length=length, searchers=10**12), 5000)
    assert (row.verdict, row.mean_status) == ("agrees", "ok")
    assert row[["exponent", "decay_rate"]].isna().all()
    assert length or "several searchers" in row.reason


def test_without_a_law_the_fit_of_a_team_is_withheld(monkeypatch):
    def refuse(model):
        raise NoExactLawError("no law.")

    monkeypatch.setattr(theory_values, "law_of", refuse)
    row = row_of(Model(0.9, 1, searchers=2))
    assert row.exponent_blind == pytest.approx(1 + 2 / 1.8, rel=0.1)
    assert (row.fit_status, row.verdict) == (UNCHECKED_TEAM, "inconclusive")
    assert np.isnan(row.exponent)
