"""Small seeded versions of `make calibrate`, and the tally's arithmetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import trials
from fptsweep import InputError, Model, fit_tail, simulate, survival
from fptsweep.model.point import Point
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary.columns import ESTIMATES, RESULT_COLUMNS
from fptsweep.statistics.summary.comparison import Comparison, findings_table
from fptsweep.statistics.summary.curves import curves
from fptsweep.statistics.tail.fit import fit_decay
from fptsweep.theory.discretisation import continuum_gap
from fptsweep.theory.functions import law_of
from rows import covers_enough, row_of


@pytest.mark.parametrize("kind", trials.KINDS)
def test_exponents_are_accurate_and_covered(kind):
    cases = [(alpha, seed) for alpha in (0.25, 0.4, 0.7, 1) for seed in range(8)]
    for _, fits in pd.DataFrame(
        [r for c in cases for r in trials.exponent_trial(kind, *c)]
    ).groupby("censoring"):
        assert np.sqrt((fits.error**2).mean()) < 0.02
        assert covers_enough(fits.covered, 0.92)


def test_decay_rates_are_covered():
    cases = [
        (d, alpha, dt, 1) for d in trials.DOMAINS for alpha in (0.4, 0.7, 1) for dt in (0, 0.25)
    ]
    fits = pd.DataFrame([row for case in cases for row in trials.decay_trial(*case)])
    assert np.sqrt((fits.error**2).mean()) < 0.04
    assert covers_enough(fits.covered, 0.92)


@pytest.mark.parametrize(
    ("data", "status"),
    [
        ("walk, α = 0.1", "tail not reached"),
        ("walk, α = 0.1, Δt = 0.25", "tail not reached"),
        ("exponential, 1e3", "not a power law"),
        ("exponential, 1e5", "not a power law"),
        ("nearly constant", "not a power law"),
        ("exponential, 200", "too few events"),
    ],
)
def test_the_status_says_why_there_is_no_fit(data, status):
    assert sum(trials.refusal_trial(data, seed)[0]["status"] == status for seed in range(10)) >= 9


@pytest.mark.parametrize(
    ("model", "particles", "truth"),
    [
        (Model(0.9, 0.5, dt=0.125), 200_000, 1 + 1 / 1.8),
        (Model(0.6, 0.5, "levy", 0.125), 2000, 1.5),
    ],
)
def test_a_stray_estimate_near_the_end_does_not_veto_the_fit(model, particles, truth):
    """In these two samples the last few thresholds lie over three standard errors from the rest."""
    samples = simulate(model, particles)
    fit = fit_tail(samples.fpt, samples.absorbed, model.dt)
    assert fit.low < truth < fit.high


def test_each_particle_may_be_lost_at_its_own_time():
    rng = np.random.default_rng(1)
    times, lost = simulate(Model(0.6, 1), 200_000).fpt, rng.lognormal(4, 2, 200_000)
    fit = fit_tail(np.minimum(times, lost), times <= lost)
    assert abs(fit.exponent - (1 + 1 / 1.2)) < fit.high - fit.low < 0.1


def test_the_last_bin_of_a_curve_holds_no_excess():
    model, ratios = Model(0.6, 2), []
    for seed in range(100):
        histogram = trials.tally_of(model, simulate(model, 10_000, seed)).histogram(0, np.inf)
        curve = curves(model, histogram, law_of(model))
        ratios.append(curve["density"][-1] / curve["density_theory"][-1])
    assert np.median(ratios) < 1.5
    assert max(ratios) < 10


def test_the_fit_ignores_the_unit_of_time():
    times = simulate(Model(0.6, 1), 50_000).fpt
    assert fit_tail(times * 2.0**-70).exponent == pytest.approx(fit_tail(times).exponent)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.lists(st.tuples(st.floats(1e-30, 1e30), st.booleans()), max_size=8),
    st.sampled_from([0, 0.1, 1]),
)
def test_odd_data_give_a_status_and_no_crash(pairs, dt):
    times, absorbed = np.repeat(np.array(pairs).reshape(-1, 2), 150, axis=0).T
    fit = fit_tail(times, absorbed, dt)
    assert (fit.status == "ok") == bool(np.isfinite(fit.exponent))


@pytest.mark.parametrize("arguments", [([1, -1],), ([1, np.nan],), (["a"],), ([1, 2], [True])])
def test_bad_times_are_refused(arguments):
    with pytest.raises(InputError):
        fit_tail(*arguments)


@given(st.lists(st.integers(1, 10**9), min_size=1, max_size=60), st.integers(0, 60))
def test_tallies_add_and_their_edges_lie_on_ticks(ticks, cut):
    ticks, wall = np.array(ticks, dtype=float), np.arange(len(ticks)) % 2
    histogram = (
        Tally.of(ticks[:cut], wall[:cut], 2) + Tally.of(ticks[cut:], wall[cut:], 3)
    ).histogram(1, 1e9)
    assert (histogram.edges % 1 == 0).all()
    assert histogram.survivors.tolist() == [5 + (ticks > edge).sum() for edge in histogram.edges]
    assert histogram.totals.sum() == ticks.sum()


@pytest.mark.parametrize(
    "model", [Model(0.4, 2), Model(1, 2, dt=0.125), Model(0.7, 1, length=3, dt=0.1)], ids=repr
)
def test_gof_p_is_uniform_and_intervals_cover(model):
    comparison = Comparison(Point.of(model, 30))
    tallies = (trials.tally_of(model, simulate(model, 5000, seed, 30)) for seed in range(100))
    rows = pd.DataFrame([trials.row_of(comparison, tally) for tally in tallies])
    assert stats.kstest(rows.gof_p, "uniform").pvalue > 1e-3
    for name in ("median", "capped_mean", "left_share", "absorbed_fraction"):
        exact = rows[f"{name}_theory"]
        assert covers_enough(
            (rows[f"{name}_low"] <= exact) & (exact <= rows[f"{name}_high"]), 0.95
        ), name


def test_correct_points_agree_and_shifted_ones_disagree():
    models = [Model(a, 1.5, *kind) for a in (0.3, 0.6, 1) for kind in trials.KINDS.values()]
    found = [trials.judged(model, simulate(model, trials.PARTICLES))[0] for model in models]
    assert "disagrees" not in found and found.count("agrees") >= len(found) - 1
    for case in ((0.1, 0.02, 0), (0.5, -0.02, 0.125), (0.98, 0.02, 0)):
        assert trials.shifted_trial(*case, 1) == [{"verdict": "disagrees"}]
    walk = simulate(Model(0.6, 2, dt=0.125), 100_000)
    assert trials.judged(Model(0.6, 2, "levy", 0.125), walk)[0] == "disagrees"


def test_a_mean_is_given_only_as_far_as_it_means_something():
    names = ["mean", "mean_low", "mean_theory"]
    assert row_of(Model(0.2, 2))[names].notna().tolist() == [True, True, True]
    assert row_of(Model(0.4, 2))[names].notna().tolist() == [True, False, True]
    assert row_of(Model(0.4, 2), t_max=5)[names].notna().tolist() == [False, False, True]
    assert row_of(Model(0.6, 2))[names].isna().all()


@pytest.mark.parametrize(
    "model",
    [
        Model(0.05, 0.01, length=3, potential="-x"),  # hundreds of modes decay nearly alike
        Model(0.5, 1, length=10, potential="-x", beta=3),  # the drift sweeps walkers out first
    ],
)
def test_a_rate_that_the_particles_cannot_show_is_withheld(model):
    tally = trials.tally_of(model, simulate(model, 100_000))
    blind = fit_decay(LifeTable.until_horizon(tally.histogram(0, np.inf)))
    row = trials.row_of(Comparison(Point.of(model)), tally)
    assert abs(blind.rate - row["decay_rate_theory"]) > 3 * blind.error
    assert (row["decay_status"], row["verdict"]) == ("tail not reached", "agrees")
    assert np.isnan(row["decay_rate"])
    assert row["decay_rate_blind"] == blind.rate
    assert "The theory withheld" in row["reason"]


@pytest.mark.parametrize(("name", "domain"), [("exponent", {}), ("decay_rate", {"length": 2})])
def test_a_fit_that_departs_from_the_theory_is_not_withheld(name, domain):
    other = Model(0.9, 1, **domain)
    tally = trials.tally_of(other, simulate(other, 100_000))
    row = trials.row_of(Comparison(Point.of(Model(0.6, 1, **domain))), tally)
    assert abs(row[name] / row[f"{name}_theory"] - 1) > 0.1
    assert row["verdict"] == "disagrees"


def test_estimates_from_the_tally_are_those_of_the_samples():
    model = Model(0.2, 2)
    row, times = row_of(model), simulate(model, 20_000).fpt
    assert row["mean"] == pytest.approx(times.mean(), rel=1e-12)
    assert row.capped_mean == pytest.approx(times.clip(upper=row.mean_cap).mean(), rel=1e-12)
    assert row["median"] == pytest.approx(times.median(), rel=3e-3)


@pytest.mark.parametrize(
    ("model", "n", "t_max", "reason"),
    [
        (Model(0.5, 1), 1, None, "Too few events"),
        (Model(1, 50, dt=0.5), 1000, 1, "Too few events"),
        (Model(1, 1, dt=0.5, length=2), 50, None, "Too few events"),
        (Model(0.5, 1), 100, None, "Too coarse"),
        (Model(0.5, 1), 100_000, 0.003, "Too coarse"),
    ],
)
def test_inconclusive_rows(model, n, t_max, reason):
    row = row_of(model, n, t_max)
    assert row.verdict == "inconclusive" and reason in row.reason


@pytest.mark.parametrize("alpha", [0.4, 0.8, 1])
def test_the_continuum_gap_is_the_greatest_over_all_ticks(alpha):
    t = 0.01 * np.arange(1, 2001)
    every = np.abs(survival(Model(alpha, 2, dt=0.01), t) - survival(Model(alpha, 2), t))
    assert continuum_gap(Model(alpha, 2, dt=0.01), 2000) == pytest.approx(every.max(), rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        Model(0.05, 2),
        Model(1, 2, dt=0.125),
        Model(0.7, 1, length=3),
        Model(0.6, 2, potential="-x"),
        Model(0.6, 2, "levy"),
    ],
    ids=repr,
)
def test_theory_alone_has_the_exact_cells_of_a_sampled_row_and_no_others(model):
    row, curve = Comparison(Point.of(model)).theory_alone()
    alone, sampled = findings_table([row, row_of(model, 500).to_dict()]).to_dict("records")
    assert list(alone) == list(RESULT_COLUMNS)
    for name in ESTIMATES:
        assert np.isnan([alone[name], alone[f"{name}_low"], alone[f"{name}_high"]]).all()
        np.testing.assert_equal(alone[f"{name}_theory"], sampled[f"{name}_theory"])
    assert np.isnan(curve["survival"]).all()
    assert curve["survival_theory"] == pytest.approx(survival(model, curve["t"]))
    assert curve["survival_theory"][0] > 0.99 or curve["t"][0] <= 4 * model.dt
    assert curve["density_theory"] @ (curve["t"] - curve["t_start"]) == pytest.approx(
        row["absorbed_fraction_theory"], rel=1e-5
    )
