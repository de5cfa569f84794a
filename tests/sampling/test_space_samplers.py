"""Samples between spheres against plain simulations. Each check has a false-alarm rate of 1e-4."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import k0

import spheres
from fptsweep import Model, cdf, mean_fpt, simulate, survival
from fptsweep.theory.flight.ball import escape_in_the_limit
from rows import row_of

ALARM = 1e-4
PLANE = Model(0.7, 2, dimension=2, radius=1)
SHELL = Model(0.7, 1, diffusivity=0.5, length=2, dimension=3, radius=0.5)


def share_p(hits, chance):
    return stats.binomtest(int(np.sum(hits)), len(hits), float(chance)).pvalue


def test_a_shells_sampler_and_law_agree_with_a_walk_on_spheres():
    times, inner = spheres.walk_on_spheres(SHELL, 30_000, np.random.default_rng(1))
    ours = simulate(SHELL, 100_000)
    assert stats.ks_2samp(times[inner], ours.fpt[ours.wall == "left"]).pvalue > ALARM
    assert stats.ks_2samp(times[~inner], ours.fpt[ours.wall == "right"]).pvalue > ALARM
    assert share_p(inner, 1 / 3) > ALARM and share_p(ours.wall == "left", 1 / 3) > ALARM
    some = np.sort(times)[::100]
    gap = np.abs(cdf(SHELL, some) - np.arange(len(some)) / len(some)).max()
    assert stats.kstwo.sf(gap, len(times)) > ALARM
    assert stats.ks_2samp(times, simulate(replace(SHELL, dimension=5), 100_000).fpt).pvalue < 1e-9


@pytest.mark.parametrize(
    "keys",
    [
        {"dimension": 2, "radius": 1},
        {"dimension": 3, "radius": 1.5, "length": 3},
        {"dimension": 6, "length": 4},
        {"dimension": 9, "length": 4, "x0": 0},
    ],
    ids=str,
)
def test_a_stepped_flight_agrees_with_one_that_keeps_every_coordinate(keys):
    model = Model(**{"alpha": 0.6, "x0": 2, "process": "levy", "dt": 0.1} | keys)
    plain = spheres.plain_flight(model, 20_000, 30, np.random.default_rng(1))

    def p_value(model):
        ours = simulate(model, 50_000, t_max=3)
        return stats.ks_2samp(plain, np.where(ours.absorbed, np.round(ours.fpt / 0.1), 31)).pvalue

    assert p_value(model) > ALARM > p_value(replace(model, dimension=min(model.dimension + 2, 10)))


def test_a_stepped_flight_finds_a_sphere_as_often_as_its_limit_says():
    # At so small an α the jumps of a tick are tiny, and a flight that has left does not come back.
    model = Model(0.3, 1.5, "levy", 0.02, dimension=2, radius=1)
    arrived = simulate(model, 10_000, t_max=20).absorbed
    assert share_p(arrived, 1 - escape_in_the_limit(model)) > ALARM
    assert escape_in_the_limit(replace(model, alpha=1, dimension=3)) == pytest.approx(1 / 3)
    assert math.isnan(escape_in_the_limit(replace(model, death_rate=1)))


def test_a_walker_in_the_plane_that_takes_longer_than_1e300_is_stored_as_alive():
    model = Model(0.9, 1e20, dimension=2, radius=1)
    samples = simulate(model, 50_000)
    assert samples.fpt.max() == 1e300 and (samples.absorbed == (samples.fpt < 1e300)).all()
    for t in (1e50, 1e200, 1e300):
        assert share_p(samples.fpt >= t, survival(model, t)) > ALARM


@pytest.mark.parametrize(
    "model",
    [
        PLANE,
        replace(PLANE, reset_rate=0.7),
        replace(PLANE, reset_period=1.5),
        replace(PLANE, dimension=3, death_rate=0.5),
        replace(PLANE, dimension=3, potential="-2/x"),
        replace(SHELL, searchers=6),
        replace(SHELL, searchers=10**9),
        replace(SHELL, right="reflecting", x0=2),
        Model(0.5, 0, "levy", length=1, dimension=3),
        Model(0.6, 1, dt=0.1, potential="3*exp(-2*(x-2)^2)"),
        Model(0.6, 2, "levy", 0.1, radius=1),
    ],
    ids=lambda model: str(model.settings()),
)
def test_a_row_agrees_with_its_law(model):
    row = row_of(model)
    assert row.verdict == "agrees", row.reason


def test_resetting_in_the_plane_has_the_mean_of_evans_and_majumdar():
    model = Model(1, 2, diffusivity=0.5, dimension=2, radius=0.3, reset_rate=0.8)
    kappa = math.sqrt(0.8 / 0.5)
    mean, samples = (k0(0.3 * kappa) / k0(2 * kappa) - 1) / 0.8, simulate(model, 20_000)
    assert mean_fpt(model) == pytest.approx(mean, rel=1e-7)
    assert stats.ttest_1samp(samples.fpt, mean).pvalue > ALARM


def test_the_fastest_of_many_in_a_shell_is_the_least_of_walks_on_spheres():
    times, inner = spheres.walk_on_spheres(SHELL, 30_000, np.random.default_rng(2))
    winners = 6 * np.arange(5000) + times.reshape(-1, 6).argmin(axis=1)
    team = replace(SHELL, searchers=6)
    assert stats.ks_2samp(times[winners], simulate(team, 20_000).fpt).pvalue > ALARM
    assert share_p(inner[winners], row_of(team).left_share_theory) > ALARM


def test_the_summary_fits_those_that_arrive_and_nothing_in_the_plane():
    space = row_of(replace(PLANE, dimension=3), 100_000)
    assert space.exponent_theory == pytest.approx(1 + 0.5 / 0.7) and space.fit_status == "ok"
    assert abs(space.exponent - space.exponent_theory) < space.exponent_high - space.exponent_low
    assert space.escaped_share_theory == pytest.approx(0.5) and math.isnan(space.mean_theory)
    plane = row_of(PLANE)
    assert plane[["exponent", "exponent_theory", "exponent_blind", "escaped_share"]].isna().all()
    assert "1/ln t" in plane.fit_status
    assert "dt above 0" not in plane.reason


def test_a_stepped_flight_is_inconclusive_and_is_set_beside_its_limit():
    ball = row_of(Model(0.5, 0, "levy", 0.05, length=1, dimension=2))
    assert ball.verdict == "inconclusive" and ball.mean_continuum == pytest.approx(2 / math.pi)
    assert 0 < ball.measured_gap < 0.1 and math.isnan(ball.mean_theory)
    outside = row_of(Model(0.5, 2, "levy", 0.05, dimension=3, radius=1), t_max=2)
    # At α = ½ in three dimensions, the limit escapes with the chance √(1 − (a/x0)²).
    assert outside.escaped_share_continuum == pytest.approx(math.sqrt(0.75))
    assert outside.verdict == "inconclusive" and "tends to 0.134" in outside.reason
