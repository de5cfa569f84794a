"""What a row says of the error of its time step."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import cumulative_simpson, simpson

from fptsweep import Model, NoExactLawError, survival
from fptsweep.model.point import Point
from fptsweep.statistics.summary import convergence, orders, theory_values
from fptsweep.statistics.summary.comparison import Comparison, findings_table
from rows import row_of

DOUBLE_WELL = Model(1, 2, "levy", 0.02, potential="6*((x-1)^2-1)^2")
SPRING = Model(0.7, 1, "levy", 0.1, potential="x^2/2")


def summary_of_theory(models):
    key = {"sweep": "s", "t_max": 100.0, "seed": 1, "particles": 0, "samples": ""}
    rows = (vars(m) | key | Comparison(Point.of(m, 100)).theory_alone()[0] for m in models)
    return findings_table(list(rows))


def brownian_mean_in_the_double_well():
    """∫₀^x0 e^V(y) ∫_y^∞ e^(−V(z)) dz dy."""
    x = np.linspace(0, 4, 4001)
    energy = 6 * ((x - 1) ** 2 - 1) ** 2
    inside = cumulative_simpson(np.exp(-energy), x=x, initial=0)
    return simpson((np.exp(energy) * (inside[-1] - inside))[:2001], x=x[:2001])


def test_a_mean_that_agrees_but_is_far_from_its_limit_is_warned_of():
    row = row_of(DOUBLE_WELL, 5000)
    assert (row.verdict, row.continuum_status) == ("agrees", "exact")
    assert row.mean_continuum == pytest.approx(brownian_mean_in_the_double_well(), rel=1e-6)
    assert row.measured_gap == pytest.approx(row.continuum_gap, abs=2 / math.sqrt(5000))
    assert "Warning: the time step moves the result by more than the noise." in row.reason
    assert "`mean` is 64.9 at this dt, and 80.9 in the continuum limit. Lower dt" in row.reason


def test_the_warning_begins_where_the_noise_falls_below_the_error():
    few, many = row_of(SPRING, 30), row_of(SPRING, 5000)
    assert (few.continuum_status, few.continuum_gap) == ("estimated", many.continuum_gap)
    assert "Warning" not in few.reason
    assert "Warning" in many.reason and "at this dt, and about" in many.reason


@pytest.mark.parametrize("model", [Model(0.6, 1), Model(0.6, 0, "levy", 0.1)], ids=repr)
def test_a_row_with_no_limit_to_approach_says_nothing_of_one(model):
    row = row_of(model, 1000)
    assert row.filter(like="continuum").isna().all() and "time step" not in row.reason


def test_a_row_whose_limit_is_out_of_reach_says_so():
    row = row_of(replace(SPRING, x0=1e-4), 1000)
    assert row.continuum_status == "unknown" and np.isnan(row.mean_continuum)
    assert "The error of the time step is not known" in row.reason


def test_without_a_stepped_law_the_samples_are_set_beside_the_limit(monkeypatch):
    def refuse(model):
        raise NoExactLawError("no law.")

    monkeypatch.setattr(theory_values, "law_of", refuse)
    coarse, fine = (row_of(Model(0.5, 1, "levy", dt, length=2), 2000) for dt in (0.2, 0.002))
    assert coarse.mean_continuum == pytest.approx(1)  # Getoor's √(x0 (L − x0))
    assert np.isnan(coarse.continuum_gap) and "and 1 in the continuum limit" in coarse.reason
    assert "Warning" not in fine.reason


@pytest.mark.parametrize(
    ("model", "steps", "order"),
    [(DOUBLE_WELL, [0.02, 0.01, 0.005], 1), (SPRING, [0.1, 0.05, 0.025], 1 / 1.4)],
)
def test_a_series_of_theory_alone_gets_its_order(model, steps, order):
    """The overshoot has the order 1/2α. Over a barrier, the error of order 1 is far larger."""
    summary = summary_of_theory(replace(model, dt=dt) for dt in steps)
    table = convergence.convergence_in_dt(summary)
    assert (table.order_status == "ok").all() and table.continuum_gap.is_monotonic_increasing
    assert table.order_low.iloc[0] < order < table.order_high.iloc[0]
    # The limit does not depend on the dt from which it is found.
    assert np.ptp(table.mean_continuum) < 0.05 * np.ptp(table.mean_theory)
    assert summary.reason.str.contains("from its continuum limit").all()


def test_the_limit_of_a_team_is_that_of_the_same_team():
    """In the spring, S is the free flight's at the time (exp(2αt) − 1)/2α."""
    t, free = np.linspace(0, 4, 2001), Model(0.7, 1, "levy")
    mean = simpson(survival(free, np.expm1(1.4 * t) / 1.4) ** 5, x=t)
    row = summary_of_theory([replace(SPRING, searchers=5)]).iloc[0]
    assert abs(row.mean_continuum - mean) < 0.05 * abs(row.mean_theory - mean)


def test_a_team_that_arrives_within_the_first_tick_is_warned_of():
    """S is then next to 0 at every tick, as is its limit, and only the mean shows the error."""
    row = row_of(Model(0.5, 1, "levy", 0.1, searchers=1000), 300)
    assert row.continuum_gap < 1e-9 and "`mean` is 0.1 at this dt, and 0.0031" in row.reason
    assert "The survival is up to" not in row.reason


def test_a_cut_off_is_not_taken_for_an_error_that_a_smaller_dt_cures():
    models = [Model(0.6, 1, dt=dt, step_cutoff=10) for dt in (0.1, 0.01, 0.001)]
    summary = summary_of_theory(models)
    table = convergence.convergence_in_dt(summary)
    assert summary.continuum_gap.is_monotonic_increasing
    assert pd.isna(table.order).all() and (table.order_status == orders.CUT_OFF).all()
