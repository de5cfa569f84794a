"""That a comparison can fail, and that a row says what it has and has not shown."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import trials
from fptsweep import Model, NoExactLawError, simulate
from fptsweep.model.point import Point
from fptsweep.statistics.summary import convergence, theory_values
from fptsweep.statistics.summary.comparison import Comparison, findings_table
from fptsweep.theory.functions import law_of
from fptsweep.theory.tails import PowerLaw
from rows import covers_enough, row_of


@pytest.mark.parametrize(
    ("model", "wrong"),
    [
        (Model(0.3, 2), 1.5),
        (Model(0.7, 2, dt=0.125), 1.5),
        (Model(0.6, 2, "levy"), 1.6),
        (Model(0.6, 2, "levy", 0.125), 1.8),
        (Model(0.1, 2, sampler="tail"), 5.7),
    ],
    ids=repr,
)
def test_a_wrong_exponent_disagrees(model, wrong, monkeypatch):
    right = row_of(model, 100_000)
    monkeypatch.setattr(theory_values, "tail_of", lambda model: PowerLaw(moments=wrong - 1))
    row = row_of(model, 100_000)
    assert (right.verdict, row.verdict) == ("agrees", "disagrees")
    assert (row.exponent, row.gof_p) == (right.exponent, right.gof_p)


@pytest.mark.parametrize("factor", [0.8, 1.25])
@pytest.mark.parametrize(
    "model",
    [Model(0.7, 1, length=3), Model(0.6, 1, dt=0.1, length=3), Model(0.7, 2, potential="x^2/2")],
    ids=repr,
)
def test_a_wrong_decay_rate_disagrees(model, factor, monkeypatch):
    law = law_of(model)
    monkeypatch.setattr(law, "decay_rate", factor * law.decay_rate)
    row = row_of(model, 100_000)
    assert (row.verdict, row.decay_status) == ("disagrees", "ok")
    assert row.gof_p > 1e-3


def test_a_slow_mode_of_no_weight_is_not_taken_for_a_wrong_rate():
    """The slowest mode lies in a well that walkers from x0 reach once in e^700."""
    row = row_of(Model(1, 1, length=42, right="reflecting", potential="x^2/2-60*exp(-(x-39)^2)"))
    assert row.decay_rate_theory < 0.1 * row.decay_rate_blind
    assert (row.verdict, row.decay_status) == ("agrees", "tail not reached")


def test_the_stated_gap_is_caught():
    found = pd.DataFrame([row for seed in range(15) for row in trials.power_trial(2000, seed)])
    assert covers_enough(found.caught, 0.9)
    assert row_of(Model(0.5, 1), 200_000).detectable_gap < found.gap.min() / 8


def test_an_agreement_names_the_table_that_it_cannot_check():
    for model, shared in (
        (Model(0.7, 1, length=3), True),
        (Model(0.7, 1, length=3, dt=0.1), False),
        (Model(0.7, 1), False),
    ):
        assert ("does not check" in row_of(model, 2000).reason) == shared


def test_a_tail_out_of_reach_names_its_cure():
    rare, short = row_of(Model(0.05, 2)), row_of(Model(0.6, 2), t_max=1)
    assert rare.fit_status == short.fit_status == "tail not reached"
    assert "`sampler: tail`" in rare.reason
    assert "`sampler: tail`" not in short.reason and "t_max" in short.reason


def test_without_a_law_a_flight_is_judged_by_its_exponent(monkeypatch):
    def refuse(model):
        raise NoExactLawError("no law.")

    monkeypatch.setattr(theory_values, "law_of", refuse)
    model = Model(0.6, 0.1, "levy", 0.001)
    row = row_of(model)
    assert row.verdict == "agrees" and "3/2" in row.reason and np.isnan(row.gof_p)
    assert 16 <= row.mean_cap / row["median"] < 32
    assert row_of(model, 100).verdict == "inconclusive"
    assert row_of(model, 100_000, drawn_from=Model(0.6, 0.1, dt=0.001)).verdict == "disagrees"
    walled = row_of(Model(0.5, 1, "levy", 0.1, length=2))
    assert (walled.verdict, walled.decay_status) == ("inconclusive", "ok")


def test_a_stepped_flight_is_judged_by_its_law():
    model = Model(0.3, 0.5, "levy", 0.05)
    row = row_of(model)
    assert row.verdict == "agrees" and 16 <= row.mean_cap / row.median_theory < 32
    assert row_of(model, drawn_from=replace(model, x0=0.7), t_max=100).verdict == "disagrees"


def test_decay_rates_are_compared_where_there_is_no_exponent():
    models = [Model(0.5, 1, p, length=end) for p in ("compounded", "levy") for end in (None, 2)]
    key = {"sweep": "s", "t_max": np.inf, "seed": 1, "particles": 20_000, "samples": ""}
    summary = findings_table([vars(model) | key | row_of(model).to_dict() for model in models])
    pairs = convergence.walk_against_flight(summary)
    assert pairs.compared.tolist() == ["exponent", "decay_rate"]
    assert pairs.difference_theory.tolist() == pytest.approx([0.5, np.pi / 2 - 1.1577738], 1e-5)
    assert pairs.difference_theory.between(pairs.difference_low, pairs.difference_high).all()
    assert pairs.distinguishable.all()


@pytest.mark.parametrize(("alpha", "dt"), [(0.05, 0), (0.2, 0.25)])
def test_far_tails_are_covered(alpha, dt):
    found = pd.DataFrame([trials.far_tail_trial(alpha, dt, 10_000, s)[0] for s in range(8)])
    assert covers_enough(found.covered, 0.95) and covers_enough(found.deep_covered, 0.95)
    assert found.density_band.mean() > 0.75 and found.error.abs().max() < 0.12
    assert stats.kstest(found.p, "uniform").pvalue > 1e-3


def test_late_entries_count_in_no_plain_estimate_and_a_wrong_tail_disagrees():
    model = Model(0.2, 2, sampler="tail")
    samples, row = simulate(model, 20_000), row_of(model)
    plain = samples.fpt[samples.entry == 0]
    assert row["mean"] == pytest.approx(plain.mean())
    assert row.median_low < plain.median() < row.median_high
    assert row_of(model, drawn_from=replace(model, alpha=0.22)).verdict == "disagrees"


def test_the_far_curve_takes_nothing_from_the_theory():
    model = Model(0.1, 2, sampler="tail")
    tally = trials.tally_of(model, simulate(model, 20_000))
    points = Point.of(model), Point.of(replace(model, alpha=0.3))
    one, other = (Comparison(p).findings(tally, trials.blind_fit(p, tally))[1] for p in points)
    assert one["survival"][-1] < 1e-30
    np.testing.assert_array_equal(one["survival"], other["survival"])
