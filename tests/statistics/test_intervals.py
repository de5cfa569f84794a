"""Intervals in the rows where they are hard to get right."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import row_kinds
import trials
from fptsweep import Model, fit_tail, simulate
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary import estimates, means, orders
from rows import covers_enough, row_of


def test_a_mean_that_rare_paths_carry_has_no_interval():
    trap = "12*exp(-8*(x-1)^2)-12*exp(-8*(x-2)^2)"
    for model, n in (
        (Model(0.6, 0.2, length=3, right="reflecting", potential=trap), 100_000),
        (Model(0.6, 0.01, length=1000), 10_000),
    ):
        row = row_of(model, n)
        assert row[["mean_low", "mean_high"]].isna().all()
        assert row.mean_status == means.RARE_PATHS and "mean has no interval" in row.reason
        assert row.capped_mean_low < row.capped_mean_theory < row.capped_mean_high


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("α = 1, ticks", "median"),
        ("Strong drift", "median"),
        ("Start at a wall", "mean"),
        ("α = 0.2", "mean"),
    ],
)
def test_hard_intervals_cover(kind, name):
    rows = [row for seed in range(48) for row in row_kinds.row_trial(kind, seed, 10_000, False)]
    covered = row_kinds.hits(pd.DataFrame(rows), name)
    assert len(covered) >= 48 and covers_enough(covered, 0.95)


def test_a_steep_tail_is_covered_and_still_fitted():
    rows = pd.DataFrame([row_kinds.row_trial("α = 0.2", s, 10_000, True)[1] for s in range(30)])
    covered = row_kinds.hits(rows, "exponent")
    assert len(covered) >= 25 and covers_enough(covered, 0.97)


def test_a_shoulder_is_not_taken_for_a_sharp_exponent():
    """With over a quarter still alive, this flight's curve is straight, and a fifth too steep."""
    for seed in range(5):
        samples = simulate(Model(0.3, 1, "levy"), 30_000, seed, t_max=7)
        fit = fit_tail(samples.fpt, samples.absorbed)
        assert fit.low < 1.5 < fit.exponent - 0.03


def test_a_median_inside_one_bin_is_covered():
    """The whole law is a twentieth of a bin wide."""
    rng = np.random.default_rng(1)
    samples = (rng.normal(1.01, 5e-4, 1000) for _ in range(100))
    found = [estimates.median(Tally.of(times).histogram(0, np.inf)) for times in samples]
    assert all(fit.low < 1.01 < fit.high < fit.low + 2e-3 for fit in found)


@given(st.integers(1, 400), st.floats(1e-4, 1 - 1e-4))
def test_a_share_is_covered_at_any_count(trials, chance):
    counts = np.arange(trials + 1)
    low, high = estimates.share_bounds(counts, trials)
    assert stats.binom.pmf(counts, trials, chance) @ ((low <= chance) & (chance <= high)) > 0.9499


@given(st.lists(st.integers(1, 5000), min_size=1, max_size=50), st.sampled_from([0, 0.5]))
def test_an_estimate_lies_in_its_interval(ticks, dt):
    histogram = Tally.of(np.repeat(ticks, 20).astype(float)).histogram(dt, 5000)
    for fit in estimates.median(histogram), means.mean(histogram), means.capped_mean(histogram, 64):
        assert fit.low * (1 - 1e-9) <= fit.value <= fit.high * (1 + 1e-9)


def test_the_order_in_dt_is_covered_and_sharp():
    series = pd.DataFrame(trials.time_step_trial("half-line", 0.7))
    assert row_kinds.hits(series, "order", 1.0).tolist() == [True] * len(series)
    assert (series.order_high - series.order).min() < 0.25


def test_an_order_from_noisy_errors_covers_at_its_rate():
    axis = pd.Series(np.tile([1e-3, 1e-4, 1e-5], 1000))
    error = np.sqrt(axis) * np.random.default_rng(1).lognormal(0, 0.3, len(axis))
    rows = pd.DataFrame({"run": np.arange(len(axis)) // 3})
    found = orders.with_order(rows, ["run"], axis, error, axis * 0 + 0.3)[::3]
    assert stats.binomtest(row_kinds.hits(found, "order", 0.5).sum(), 1000, 0.95).pvalue > 1e-3


@pytest.mark.parametrize("alpha", [0.55, 0.9])
def test_an_arrival_at_a_point_is_fitted_and_judged(alpha):
    model = Model(alpha, 1, "levy", target="point")
    row = row_of(model)
    assert row.exponent_low < 2 - 1 / (2 * alpha) < row.exponent_high
    assert row.exponent_high - row.exponent < 0.08 * (row.exponent - 1)
    assert (row.verdict, row.mean_status) == ("agrees", means.DIVERGES)
    assert trials.judged(model, simulate(Model(alpha, 1, "levy"), 20_000))[0] == "disagrees"


def test_arrivals_past_the_range_of_a_float_are_censored():
    row = row_of(Model(0.5003, 1, "levy", target="point"))
    assert (
        row.absorbed_fraction_low < row.absorbed_fraction_theory < row.absorbed_fraction_high < 0.5
    )
    assert np.isnan([row["median"], row.median_theory]).all()
    assert row.capped_mean_low < row.capped_mean_theory < row.capped_mean_high
    assert row.verdict == "agrees"
