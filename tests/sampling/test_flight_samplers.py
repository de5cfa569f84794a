"""The flights' flow and samplers. Each statistical test has a false-alarm rate of 1e-4."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from fptsweep import Model, simulate, simulate_positions
from fptsweep.model.point import Point
from fptsweep.model.potential.formula import FUNCTIONS
from fptsweep.numerics.stable.flow import flow_of
from fptsweep.numerics.stable.jump_law import Jump
from fptsweep.sampling.flight.cost import mean_ticks
from fptsweep.sampling.flight.flow_table import flow_table, looked_up
from fptsweep.sampling.flight.jump_table import quantile_table, tabled_jump
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.statistics.summary.goodness import goodness_of_fit
from fptsweep.statistics.summary.leapover import LEAPOVER_COLUMNS, leapover_table
from fptsweep.theory.functions import law_of
from plain_flights import PlainFlight, runge_kutta
from trials import tally_of

ALARM = 1e-4
BARRIER = {"length": 2, "right": "reflecting", "potential": "sin(pi*x/2)^2", "beta": 10}


def flight(alpha, x0, dt=0.0, **others):
    return Model(alpha, x0, "levy", dt, **others)


def p_value(model, drawn_from=None, t_max=None):
    point = Point.of(model, t_max)
    samples = simulate(drawn_from or model, 100_000, t_max=point.t_max)
    histogram = tally_of(model, samples).histogram(model.dt, point.last_clock)
    return goodness_of_fit(histogram, law_of(model))


@pytest.mark.parametrize(
    ("potential", "exact"),
    [
        ("x^4/4", lambda y: 1 / np.hypot(1 / y, 0.2**0.5)),
        ("x^2/2", lambda y: y * math.exp(-0.1)),
        ("-x^2/2", lambda y: y * math.exp(0.1)),
        ("x", lambda y: np.maximum(y - 0.1, 0)),
        ("exp(x)", lambda y: np.maximum(-np.log(np.exp(-y) + 0.1), 0)),
        ("x^1.5", lambda y: np.maximum(np.sqrt(y) - 0.075, 0) ** 2),
        ("abs(x-1)", lambda y: 1 + np.sign(y - 1) * np.maximum(np.abs(y - 1) - 0.1, 0)),
        ("-x^3/3", lambda y: np.where(y < 10, y / np.abs(1 - 0.1 * y), 1e300)),
        (
            "x+exp(-((x-1)/1e-6)^2)",
            lambda y: np.where(abs(y - 1.05) < 0.05, np.nan, np.maximum(y - 0.1, 0)),
        ),
    ],
)
def test_the_flow_and_its_table_meet_closed_forms(potential, exact):
    model = flight(0.6, 1, 0.05, potential=potential, diffusivity=4, beta=0.5)
    y = np.concatenate([np.geomspace(1e-12, 1e250, 150), np.linspace(0.0013, 12, 500)])
    places, table = flow_of(model)(y), flow_table(model)
    read = np.array([looked_up(place, *table) for place in y])
    expected = exact(y)
    trapped = np.isnan(expected)  # behind a bump far narrower than any step
    assert places[trapped] == pytest.approx(1, abs=1e-5)
    assert places[~trapped] == pytest.approx(expected[~trapped], rel=1e-10, abs=1e-12)
    assert np.isnan(read[150:]).mean() < 0.02
    assert np.where(np.isnan(read), places, read) == pytest.approx(places, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize(
    "potential", [*(f"{name}(x/3+0.2)" for name in FUNCTIONS), "sin(x)/x", "2^x"]
)
def test_every_function_exerts_its_force(potential):
    model, y = flight(0.6, 1, 0.1, length=2, potential=potential), np.array([0.7, 1.0, 1.4])
    energy = model.landscape.energy
    slope = lambda x: (energy(x + 1e-5) - energy(x - 1e-5)) / 2e-5  # noqa: E731
    solved = integrate.solve_ivp(lambda t, x: -slope(x), (0, 0.1), y, rtol=1e-11, atol=1e-12)
    assert flow_of(model)(y) == pytest.approx(solved.y[:, -1], abs=1e-9)


def test_a_stiff_spring_never_reaches_the_wall_and_a_slope_does():
    assert flow_of(flight(0.6, 1, 1, potential="x^2/2", beta=1e4)).low == 0
    barrier = flow_of(flight(0.6, 1, 1, **BARRIER))
    assert (barrier.low, barrier.high) == (0, 2)
    hill = flow_of(flight(0.6, 1, 0.1, length=2, potential="-abs(x-1)"))
    assert (hill.low, hill.high) == pytest.approx((0.1, 1.9), rel=1e-12)
    assert flow_of(flight(0.6, 1, 0.1, potential="-x"))(np.zeros(1)) == pytest.approx(0.1)


@pytest.mark.parametrize("alpha", [0.05, 0.3, 0.5, 0.9, 1])
def test_tabled_jumps_have_the_stable_law(alpha):
    rare = np.geomspace(1e-15, 0.25, 150)
    u = (np.floor(np.concatenate([rare, 0.5 - rare, 0.5 + rare, 1 - rare]) * 2**52) + 0.5) / 2**52
    jumps = np.array([tabled_jump(chance, quantile_table(alpha)) for chance in u])
    assert Jump(alpha, 1).beyond(jumps) == pytest.approx(1 - u, abs=1e-9)


MODELS = [
    flight(0.6, 2, 0.125),
    flight(0.3, 0.5, 0.05, length=2),
    flight(0.75, 2, 0.02, **BARRIER),
    flight(0.75, 2, 0.02, **BARRIER, sampler="stepwise"),
    flight(0.7, 0, 0.1, length=3, left="reflecting", potential="x"),
    flight(1, 1, 0.05, length=2, potential="-abs(x-1.2)"),
    flight(0.6, 1, 0.1, potential="x^4/4"),
    flight(0.8, 1, 0.1, potential="-x^2/2"),
    flight(0.25, 0.7, length=2),
    flight(0.9, 1.9, length=2),
    flight(1, 0.7, length=2),
    flight(0.55, 1, target="point"),
    flight(0.85, 2, diffusivity=3, target="point"),
    flight(1, 2, target="point"),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: Point.of(model).name)
def test_samplers_follow_their_laws_and_no_other(model):
    assert p_value(model) > ALARM
    assert p_value(model, replace(model, diffusivity=1.5 * model.diffusivity)) < ALARM


@pytest.mark.parametrize(
    ("model", "plain"),
    [
        (flight(0.4, 1, 0.1, length=2, right="reflecting"), {"length": 2, "mirror": 2}),
        (
            flight(0.7, 1, 0.1, length=3, left="reflecting", potential="x"),
            {"flow": lambda y: y - 0.1, "length": 3, "mirror": 0},
        ),
        (flight(0.6, 1, 0.1, potential="x^4/4"), {"flow": lambda y: y / np.sqrt(1 + 0.2 * y * y)}),
        (
            flight(0.9, 1, 0.1, length=2, potential="cos(2*x+1)"),
            {"flow": runge_kutta(lambda x: 2 * np.sin(2 * x + 1), 0.1, 2), "length": 2},
        ),
    ],
)
def test_the_stepper_matches_plain_stepping(model, plain):
    times, landings = PlainFlight(model.alpha, model.x0, 0.1, **plain)(
        30_000, 10, np.random.default_rng(1)
    )
    tabled = simulate(model, 30_000, t_max=10)
    ticks = np.rint(np.minimum(times, 11) * 10), np.rint(tabled.fpt.where(tabled.absorbed, 11) * 10)
    assert stats.ks_2samp(*ticks, method="asymp").pvalue > ALARM
    leaps = np.maximum(np.maximum(-landings, landings - (model.length or np.inf)), 0)
    stepwise = simulate(replace(model, sampler="stepwise"), 30_000, t_max=10)
    assert (stepwise.leapover.isna() == ~stepwise.absorbed).all()
    assert (
        stats.ks_2samp(leaps, stepwise.leapover, method="asymp", nan_policy="omit").pvalue > ALARM
    )


@settings(max_examples=40)
@given(st.sampled_from(MODELS), st.integers(0, 1500), st.integers(1, 1500), st.integers(1, 3))
def test_a_flight_depends_on_its_point_and_number_alone(model, first, count, threads):
    point = Point.of(model, 3.1, 7)
    sampler = sampler_of(point)
    whole = draw(point, sampler, 0, 3000)[first : first + count].reset_index(drop=True)
    pd.testing.assert_frame_equal(
        draw(point, sampler, first, count, threads), whole, check_exact=True
    )


def test_flights_between_two_walls_draw_what_is_stored():
    ticks = np.rint(simulate(flight(0.6, 1, 0.05, length=3), 8).fpt / 0.05)
    assert list(ticks) == [12, 5, 48, 43, 9, 74, 35, 19]


def test_a_reflecting_wall_folds_the_positions():
    model = flight(0.5, 1e6, 0.1, length=1e6, right="reflecting")
    depths = 1e6 - simulate_positions(model, 20_000, 2)
    assert stats.kstest(depths[~np.isnan(depths)], "halfcauchy", (0, 2)).pvalue > ALARM


def test_an_arrival_beyond_the_floats_is_censored():
    model = flight(0.5005, 1, target="point")
    samples = simulate(model, 20_000)
    assert (samples.fpt[~samples.absorbed] == 1e300).all() and np.isfinite(samples.fpt).all()
    alive = law_of(model).survival(np.array([1e300]))[0]
    assert stats.binomtest(int((~samples.absorbed).sum()), 20_000, alive).pvalue > ALARM


@pytest.mark.parametrize("length", [None, 3])
def test_leapovers_tend_to_their_limit_with_the_alive_counted(length):
    """On the half-line a fifth are still alive. The gap allowed is four standard errors."""
    point = Point.of(flight(0.3, 1, 0.01, length=length, sampler="stepwise"), 10)
    table = leapover_table(point, tally_of(point.model, simulate(point.model, 20_000, t_max=10)))
    assert tuple(table) == LEAPOVER_COLUMNS and len(table["leapover"]) == 40
    assert table["probability"] == pytest.approx(table["probability_theory"], abs=0.014)
    assert (table["probability_low"] < table["probability"]).all()
    assert np.isnan(leapover_table(point, None)["probability"]).all()


@pytest.mark.parametrize("model", MODELS[1:7])
def test_the_plan_knows_how_long_a_flight_lives(model):
    point = Point.of(model)
    assert 0.5 < mean_ticks(point) * model.dt / law_of(model).capped_mean(point.ticks) < 2
