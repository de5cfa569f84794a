"""Resetting at random times. Each statistical check has a false-alarm rate of 1e-5 or less."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest

from fptsweep import InputError, Model, density, mean_fpt, simulate, survival
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from rows import assert_agrees, row_of


@pytest.mark.parametrize(
    "keys",
    [
        {"alpha": 0.6, "x0": 2, "dt": 0.125, "length": 5},
        {"alpha": 0.7, "x0": 1, "potential": "-x"},
        {"alpha": 0.6, "x0": 1, "process": "levy"},
        {"alpha": 0.8, "x0": 1, "process": "levy", "target": "point"},
        {"alpha": 0.6, "x0": 1, "process": "levy", "dt": 0.05},
    ],
    ids=str,
)
def test_a_row_agrees_has_a_mean_and_no_power_law(keys):
    assert_agrees(row := row_of(Model(**keys, reset_rate=0.7)))
    assert row.mean_status == "ok" and row.absorbed_fraction == 1
    assert math.isnan(row.exponent) and row.fit_status.startswith("not a power law")


def test_a_wrong_rate_is_noticed():
    model = Model(1, 1, reset_rate=0.5)
    assert row_of(model, drawn_from=replace(model, reset_rate=0.6)).verdict == "disagrees"


@pytest.mark.parametrize("rate", [0.02, 2.5, 200])
def test_brownian_motion_follows_evans_and_majumdars_transform(rate):
    def transform(s):
        arrival = mpmath.exp(-mpmath.sqrt(s + rate))
        return (1 - arrival) / (s + rate * arrival)

    model, mean = Model(1, 1, reset_rate=rate), math.expm1(math.sqrt(rate)) / rate
    assert mean_fpt(model) == pytest.approx(mean, rel=1e-9)
    times = mean * np.array([0.05, 1, 10])
    with mpmath.workdps(30):
        expected = [float(mpmath.invertlaplace(transform, t)) for t in times]
    assert survival(model, times) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("alpha", [0.3, 1])
def test_a_flight_from_the_wall_takes_the_same_ticks_at_every_alpha(alpha):
    """The mean is that of Kuśmierz, Majumdar, Sabhapandit and Schehr."""
    model, p = Model(alpha, 0, process="levy", dt=1, reset_rate=0.1), -math.expm1(-0.1)
    assert mean_fpt(model) == pytest.approx(1 / (math.sqrt(p) - p), rel=1e-9)


def test_the_law_with_ticks_solves_the_renewal_equation():
    plain, p, ticks = Model(0.9, 1, dt=0.02, length=3), -math.expm1(-3 * 0.02), np.arange(400)
    first = (1 - p) ** ticks * survival(plain, ticks * 0.02)
    alive = first.copy()
    for m in ticks[1:]:
        alive[m] += p * first[:m] @ alive[:m][::-1]
    model = replace(plain, reset_rate=3)
    assert survival(model, ticks * 0.02) == pytest.approx(alive, rel=1e-6)
    assert density(model, ticks[1:] * 0.02) * 0.02 == pytest.approx(-np.diff(alive), abs=1e-8)


def test_a_particle_depends_on_its_number_alone():
    model = Model(0.6, 2, dt=0.125, reset_rate=5)
    assert simulate(model, 5000, threads=2).head(7).equals(simulate(model, 7))


def test_the_cost_counts_the_attempts_and_too_many_are_refused():
    few, many = (cost_of(Point.of(Model(1, 1, reset_rate=r), None)).nanoseconds for r in (25, 100))
    assert 0.5 < many / few / math.exp(10 - 5) < 2  # an attempt arrives with the chance exp(−√r)
    with pytest.raises(InputError, match=r"attempts.*Lower `reset_rate`"):
        simulate(Model(1, 1, reset_rate=1000), 1)


@pytest.mark.parametrize("key", ["reset_rate", "reset_period", "death_rate"])
@pytest.mark.parametrize("value", [0, -1, math.inf, math.nan, "fast", True])
def test_a_rate_or_a_period_is_finite_and_positive(key, value):
    with pytest.raises(InputError, match=f"{key} must be"):
        Model(0.6, 1, **{key: value})


def test_the_far_tail_sampler_is_refused_by_name():
    with pytest.raises(InputError, match="reset_rate"):
        Model(0.6, 1, sampler="tail", reset_rate=1)
