"""The first of N searchers. Each statistical check has a false-alarm rate of 1e-5 or less."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special, stats

from fptsweep import InputError, Model, cdf, density, mean_fpt, simulate, survival
from fptsweep.theory.tails import tail_of
from rows import assert_agrees, row_of

EVERY_KIND = [
    {"alpha": 0.6, "x0": 1},
    {"alpha": 0.6, "x0": 2, "dt": 0.125},
    {"alpha": 0.6, "x0": 2, "dt": 0.125, "sampler": "stepwise"},
    {"alpha": 1, "x0": 2, "dt": 0.02, "length": 5},
    {"alpha": 0.7, "x0": 1, "length": 3},
    {"alpha": 0.7, "x0": 1, "potential": "-x"},
    {"alpha": 0.6, "x0": 1, "process": "levy"},
    {"alpha": 0.8, "x0": 1, "process": "levy", "target": "point"},
    {"alpha": 0.6, "x0": 1, "process": "levy", "length": 3},
    {"alpha": 0.6, "x0": 1, "process": "levy", "dt": 0.05},
    {"alpha": 0.6, "x0": 1, "process": "levy", "dt": 0.05, "length": 3},
]


@pytest.mark.parametrize("keys", EVERY_KIND, ids=str)
def test_a_teams_row_agrees_with_the_power_of_one_searchers_survival(keys):
    one, team = Model(**keys), Model(**keys, searchers=5)
    t = np.array([0.125, 0.5, 1, 3])
    assert survival(team, t) == pytest.approx(survival(one, t) ** 5, rel=2e-6)
    assert_agrees(row_of(team))


def test_one_searcher_more_is_noticed():
    team = Model(0.6, 1, searchers=8)
    assert row_of(team, drawn_from=replace(team, searchers=9)).verdict == "disagrees"


def test_the_mean_of_brownian_searchers_is_the_integral_of_a_power_of_erf():
    for count in (3, 1000, 10**12):
        # With z = 1/(2√t), the mean is the integral of erf(z)^N/(2z³).
        def integrand(z, n=count):
            return math.exp(n * math.log1p(-special.erfc(z))) / (2 * z**3)

        mean = integrate.quad(integrand, 0, 8, points=range(1, 8))[0] + 1 / (4 * 8**2)
        assert mean_fpt(Model(1, 1, searchers=count)) == pytest.approx(mean, rel=1e-7)


@pytest.mark.parametrize("keys", [{}, {"length": 2}], ids=str)
def test_a_billion_walkers_arrive_at_their_first_rate_and_the_row_says_it_checks_little(keys):
    team = Model(0.7, 1, searchers=10**9, **keys)
    first_rate = density(team.inner, 0)  # the mean tends to 1/(N ψ(0+)), as Lawley found
    assert mean_fpt(team) == pytest.approx(1 / (1e9 * first_rate), rel=1e-6)
    assert_agrees(row := row_of(team))
    assert "checks little" in row.reason


@pytest.mark.parametrize("keys", [{"x0": 1}, {"x0": 30, "dt": 0.125, "length": 70}], ids=str)
def test_a_team_drawn_from_its_law_is_like_one_drawn_searcher_by_searcher(keys):
    inverted, drawn = (simulate(Model(0.9, searchers=n, **keys), 2000) for n in (1001, 1000))
    assert stats.ks_2samp(inverted.fpt, drawn.fpt).pvalue > 1e-5


def test_three_flights_have_a_finite_mean_and_two_do_not():
    two, three = (Model(0.6, 1, process="levy", searchers=n) for n in (2, 3))
    assert mean_fpt(two) == math.inf > mean_fpt(three)
    assert tail_of(three).exponent == 2.5
    assert row_of(three).mean_status == "no interval: the variance is infinite"


def test_the_density_of_ticks_adds_up_to_the_cdf():
    team, t = Model(0.9, 1, dt=0.01, length=3, searchers=20), 0.01 * np.arange(1, 60)
    assert np.cumsum(density(team, t)) * 0.01 == pytest.approx(cdf(team, t), rel=1e-8)


def test_a_team_depends_on_its_number_alone():
    team = Model(0.6, 2, dt=0.125, length=5, searchers=37)
    assert simulate(team, 5000, threads=2).head(7).equals(simulate(team, 7))


@pytest.mark.parametrize("count", [0, -1, 2.5, 1e13, "many", True, math.nan])
def test_only_a_whole_number_of_searchers_is_taken(count):
    with pytest.raises(InputError, match="searchers must be"):
        Model(0.6, 1, searchers=count)
