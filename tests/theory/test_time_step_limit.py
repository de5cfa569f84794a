"""A stepped flight's limit as Δt → 0, against limits that share no code with the stepped law."""

from dataclasses import replace
from math import gamma

import numpy as np
import pytest

from fptsweep import Model, mean_fpt, survival
from fptsweep.errors import NoExactLawError
from fptsweep.theory import discretisation
from fptsweep.theory.discretisation import (
    continuum_gap,
    continuum_limit,
    extrapolated_limit,
    greatest_gap,
)

TICKS = np.unique(np.geomspace(1, 400, 120).round())
MIRRORED = Model(0.6, 0.5, "levy", 0.02, length=2, right="reflecting")


def getoor_mean(alpha, x0, length):
    """The continuum flight's mean time to leave an interval, with D = 1."""
    return (x0 * (length - x0)) ** alpha / gamma(1 + 2 * alpha)


def mean_of(limit):
    return limit.value(lambda law, tick: law.mean())


def assert_estimate_is_within(share, model, true_survival):
    """The estimate misses the limit's curve, and so its gap, by at most this share of the gap."""
    limit, true = extrapolated_limit(model, 400), true_survival(TICKS * model.dt)
    gap = np.abs(survival(model, TICKS * model.dt) - true).max()
    assert gap > 1e-3
    assert np.abs(limit.survival(TICKS) - true).max() < share * gap
    assert greatest_gap(limit, 400) == pytest.approx(gap, rel=share)
    return limit


@pytest.mark.parametrize("alpha", [0.5, 0.8])
def test_the_estimate_in_a_spring_is_the_free_flight_on_a_faster_clock(alpha):
    model, rate = Model(alpha, 1, "levy", 0.05, potential="x^2/2"), 2 * alpha
    free = Model(alpha, 1, "levy")
    assert_estimate_is_within(0.05, model, lambda t: survival(free, np.expm1(rate * t) / rate))


@pytest.mark.parametrize("alpha", [0.2, 0.7])
def test_the_estimate_at_a_reflecting_wall_is_the_flight_in_the_unfolded_interval(alpha):
    model = replace(MIRRORED, alpha=alpha, dt=0.1)
    unfolded, mean = Model(alpha, 0.5, "levy", length=4), getoor_mean(alpha, 0.5, 4)
    limit = assert_estimate_is_within(0.05, model, lambda t: survival(unfolded, t))
    assert abs(mean_of(limit) - mean) < 0.05 * abs(mean_fpt(model) - mean)


@pytest.mark.parametrize("potential", ["5*sin(pi*x/2)^2", "3*x"])
def test_the_estimate_under_a_force_at_alpha_1_is_brownian_motion(potential):
    """Over the barrier the error has a large second term, which is the estimate's worst case."""
    walk = Model(1, 2, potential=potential, length=2, right="reflecting")
    model = replace(walk, process="levy", dt=0.02)
    limit = assert_estimate_is_within(0.1, model, lambda t: survival(walk, t))
    assert abs(mean_of(limit) - mean_fpt(walk)) < 0.1 * abs(mean_fpt(model) - mean_fpt(walk))
    assert continuum_limit(model, 400).refinement is None


@pytest.mark.parametrize(
    ("walls", "distance"), [({}, 0.5), ({"left": "reflecting", "right": "absorbing"}, 1.5)]
)
def test_a_reflecting_wall_without_a_force_has_an_exact_limit(walls, distance):
    model = replace(MIRRORED, **walls)
    limit = continuum_limit(model, 400)
    assert limit.refinement is None
    assert mean_of(limit) == pytest.approx(getoor_mean(0.6, distance, 4), rel=1e-9)
    assert mean_of(extrapolated_limit(model, 400)) == pytest.approx(mean_of(limit), rel=1e-3)


def test_a_finer_law_that_cannot_be_solved_gives_way_to_a_less_fine_one(monkeypatch):
    solve = discretisation.law_of

    def refusing_below(shortest):
        def law_of(model):
            if model.dt < shortest:
                raise NoExactLawError("the jumps are too small.")
            return solve(model)

        monkeypatch.setattr(discretisation, "law_of", law_of)
        return extrapolated_limit(MIRRORED, 400)

    assert mean_of(refusing_below(0.004)) == pytest.approx(getoor_mean(0.6, 0.5, 4), rel=3e-3)
    assert refusing_below(0.02) is None


def test_no_limit_is_estimated_where_even_the_finer_jumps_reach_the_wall():
    assert continuum_limit(Model(0.6, 1e-4, "levy", 0.1, potential="x^2/2"), 100) is None


def test_a_flight_from_the_wall_has_no_gap():
    assert np.isnan(continuum_gap(Model(0.5, 0, "levy", 0.1), 100))
