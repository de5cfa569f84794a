"""The flights' laws, against reference values, closed forms and plain quadrature."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from fptsweep import InputError, Model, NoExactLawError, density, mean_fpt, survival
from fptsweep.model import FIELDS
from fptsweep.numerics.stable.jump_law import Jump
from fptsweep.theory.flight.arrival import arrival_amplitude
from fptsweep.theory.flight.leapover import leapover_limit
from fptsweep.theory.flight.spitzer import stepped_flight_survival
from fptsweep.theory.flight.stepped import solver
from fptsweep.theory.flight.stepped.half_line import stepped_amplitude
from fptsweep.theory.functions import law_of

with (Path(__file__).parents[1] / "data" / "flights.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))


def flight(alpha, x0, dt=0.0, **others):
    return Model(alpha, x0, "levy", dt, **others)


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def test_every_reference_value():
    for row in REFERENCE:
        model = Model(**{name: row[name] for name in FIELDS if row.get(name)})
        expected = close(float(row["survival"]), min(float(row["rel_tol"]), 1e-7))
        assert survival(model, float(row["t"])) == expected, row


def test_a_jump_is_cauchy_gaussian_or_between():
    r = np.geomspace(1e-6, 1e30, 200)
    assert Jump(0.5, 3).density(r) == close(stats.cauchy.pdf(r, scale=3), 1e-9)
    assert Jump(0.5, 3).beyond(r) == close(stats.cauchy.sf(r, scale=3), 1e-9)
    r = np.linspace(-5, 5, 21)
    assert Jump(1, 0.5).beyond(r) == close(stats.norm.sf(r), 1e-7)
    assert Jump(0.3, 1).beyond(r) == close(stats.levy_stable.sf(r, 0.6, 0), 1e-7)


@settings(max_examples=8)
@given(st.floats(0.05, 1), st.floats(-4, 4))
def test_the_free_stepped_law_matches_spitzers_series(alpha, log_scale):
    model, ticks = flight(alpha, 1, 10**-log_scale), np.arange(513)
    expected = stepped_flight_survival(alpha, 10**log_scale)
    assert survival(model, ticks * model.dt) == close(expected, 1e-6)


@pytest.mark.parametrize("alpha", [0.1, 0.6, 1])
def test_the_free_stepped_law_has_both_limits(alpha):
    t = np.geomspace(1e-2, 1e40, 15)
    fine, limit = flight(alpha, 2, 1e-14), flight(alpha, 2)
    assert survival(fine, t) == close(survival(limit, t), 1e-6)
    assert density(fine, t[1:]) == close(density(limit, t[1:]), 1e-6)
    assert stepped_amplitude(fine) == close(1e20 * survival(limit, 1e40), 1e-6)
    beside, on = flight(alpha, 1e-30, 1e15), flight(alpha, 0, 1e15)
    assert survival(beside, t * 1e17) == close(survival(on, t * 1e17), 1e-6)


def by_quadrature(model, flow, low, high, ticks):
    """Nyström's method with no refinement, for Cauchy or Gaussian jumps that are not small."""
    jump = (
        stats.cauchy(scale=model.dt)
        if model.alpha == 0.5
        else stats.norm(scale=(2 * model.dt) ** 0.5)
    )
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = (high - low) / 60
    y = (low + half * (2 * np.arange(30)[:, None] + 1 + nodes)).ravel()
    z = np.append(flow(y), model.x0)[:, None]
    kernel = jump.pdf(y - z)
    if not all(model.exits):
        kernel += jump.pdf(2 * (model.length if model.exits[0] else 0) - y - z)
    kernel *= np.tile(half * weights, 30)
    return [kernel[-1] @ np.linalg.matrix_power(kernel[:-1], n - 1).sum(axis=1) for n in ticks]


@settings(max_examples=5)
@given(st.sampled_from([0.5, 1]), st.floats(0.05, 1.95), st.floats(0.08, 0.5), st.floats(0.3, 3))
def test_stepped_laws_match_plain_quadrature(alpha, x0, dt, beta):
    ticks, shrink = np.array([1, 2, 5, 17, 40]), math.exp(-beta * dt)
    cases = [
        ({"potential": "x"}, lambda y: y - beta * dt, beta * dt, 2),
        ({"potential": "x^2/2", "left": "reflecting"}, lambda y: y * shrink, 0, 2),
        ({"potential": "-x^2/2"}, lambda y: y / shrink, 0, 2 * shrink),
        ({"right": "reflecting"}, lambda y: y, 0, 2),
    ]
    for settings_, *domain in cases:
        model = flight(alpha, x0, dt, length=2, beta=beta, **settings_)
        assert survival(model, ticks * dt) == close(by_quadrature(model, *domain, ticks), 1e-6)


def test_small_ticks_between_walls_tend_to_the_continuum():
    stepped, limit = (law_of(flight(0.6, 0.6, dt, length=2)) for dt in (1e-8, 0))
    t = np.array([0.01, 0.3, 3])
    assert stepped.survival_by_wall(np.rint(t * 1e8)) == close(limit.survival_by_wall(t), 3e-5)
    assert stepped.splitting_probabilities == close(limit.splitting_probabilities, 1e-5)
    assert (stepped.decay_rate, stepped.mean()) == close((limit.decay_rate, limit.mean()), 1e-5)


def test_a_distant_second_wall_leaves_the_free_law():
    t = [0.1, 1, 3]
    far = flight(1, 1, 0.1, length=30)
    assert survival(far, t) == close(survival(replace(far, length=None), t), 1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_spring_is_the_free_flight_on_another_clock(sign):
    """The gap to that limit goes as the size of a jump, and a tenth of dt makes that 5.2 times less."""
    t, rate = np.array([1, 4, 1e3 if sign < 0 else 8]), sign * 1.4 * 0.5
    limit = survival(flight(0.7, 1), np.expm1(rate * t) / rate)
    models = [flight(0.7, 1, dt, potential=f"{sign}*x^2/2", beta=0.5) for dt in (1e-2, 1e-3)]
    coarse, fine = (np.abs(survival(model, t) - limit).max() for model in models)
    assert fine < coarse / 4
    if sign > 0:
        coarse, fine = (abs(law_of(model).decay_rate - rate / 2) for model in models)
        assert fine < coarse / 4


def test_a_constant_force_from_the_wall_obeys_spitzers_sum():
    """From 0 the mean is exp Σ P(X(n) > n)/n ticks, for steps that drift by −1."""
    model, n = flight(0.8, 0, 1, potential="x"), np.arange(1.0, 1e6)
    chances = Jump(0.8, 1).beyond(n ** (1 - 1 / 1.6))
    total = (chances / n).sum() + chances[-1] / 0.6
    assert mean_fpt(model) == close(math.exp(total), 1e-5)
    assert math.isnan(law_of(model).decay_rate)


def test_cauchy_jumps_outrun_no_force_and_are_outrun_by_none():
    """With drift, Sparre Andersen's law has ρ = P(a step is positive) in place of ½."""
    n, rho = np.array([1, 10, 1000, 30_000]), 0.5 - math.atan(2) / math.pi
    model = flight(0.5, 0, 1, potential="x", beta=2)
    assert survival(model, n) == close(special.poch(n + 1, rho - 1) / math.gamma(rho), 1e-5)
    assert mean_fpt(model) == math.inf
    away = law_of(replace(model, potential="-x"))
    assert (away.escaped_share(), away.mean()) == (0, math.inf)


@pytest.mark.parametrize(
    "model",
    [
        flight(0.6, 2, 0.125),
        flight(0.6, 1, 0.002, length=3),
        flight(0.8, 1, 0.05, potential="x^2/2"),
    ],
)
def test_a_stepped_laws_parts_fit_together(model):
    law, ticks = law_of(model), np.arange(3000.0)
    alive = survival(model, ticks * model.dt)
    mass = density(model, ticks[1:] * model.dt) * model.dt
    assert mass == close(-np.diff(alive), 1e-5)
    assert law.capped_mean(3000) == close(alive.sum() * model.dt, 1e-7)
    assert law.median() == close(np.argmax(alive <= 0.5) * model.dt, 1e-12)


def test_a_force_that_clears_the_interval_in_one_tick():
    model = flight(0.5, 1, 0.1, length=2, potential="100*x")
    assert list(survival(model, [0, 0.1, 5])) == [1, 0, 0]
    assert mean_fpt(model) == law_of(model).median() == 0.1


def test_a_law_that_cannot_be_had_is_refused(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_PANELS", 12)
    with pytest.raises(NoExactLawError, match="cannot be computed to 1e-05"):
        survival(flight(0.3, 1.7, 0.02, length=2, potential="x"), 3)


def test_a_share_that_escapes_is_refused_alone():
    model = flight(0.55, 1, 0.5, potential="-x")
    assert survival(model, 0.5) == close(Jump(0.55, 0.5).beyond(np.array([-1.0]))[0], 1e-6)
    with pytest.raises(NoExactLawError, match="share that escapes"):
        law_of(model).escaped_share()


@pytest.mark.parametrize(
    ("alpha", "rate"), [(0.25, 0.970165419), (0.5, 1.1577738837), (0.75, 1.597503546)]
)
def test_the_slowest_rate_between_walls(alpha, rate):
    assert law_of(flight(alpha, 1, length=2)).decay_rate == close(rate, 1e-9)


@pytest.mark.parametrize(("alpha", "x0"), [(0.05, 0.9), (0.6, 2.999), (0.98, 3e-6)])
def test_the_modes_add_up_to_getoors_mean_and_the_walls_shares(alpha, x0):
    model = flight(alpha, x0, length=3, diffusivity=2)
    law, getoor = law_of(model), (x0 * (3 - x0)) ** alpha / (2 * math.gamma(1 + 2 * alpha))
    assert (law.capped_mean(1e4), mean_fpt(model)) == close((getoor, getoor), 1e-7)
    right = special.betainc(alpha, alpha, x0 / 3)
    assert law.modes.weights.sum(axis=1).real == pytest.approx([1 - right, right], abs=1e-9)


def test_a_start_beside_one_wall_does_not_feel_the_other_at_first():
    model = flight(0.8, 1, length=1e6)
    t = np.geomspace(1e-11, 100, 14)
    assert survival(model, t) == close(survival(flight(0.8, 1), t), 1e-6)
    assert density(model, t) == close(density(flight(0.8, 1), t), 1e-5)


@pytest.mark.parametrize("alpha", [0.52, 0.7, 0.99])
def test_first_arrival_has_its_laplace_transform(alpha):
    """E exp(−sT) is the free resolvent at x0 over that at 0."""
    model, mu = flight(alpha, 1.5, target="point"), 2 * alpha
    at_x0 = integrate.quad(lambda k: 1 / (1 + k**mu), 0, np.inf, weight="cos", wvar=1.5)[0]
    t = np.exp(np.arange(-30, 4, 0.1))
    transform = 0.1 * (t * np.exp(-t) * density(model, t)).sum()
    assert transform == close(at_x0 * np.sinc(1 / mu), 1e-7)
    assert survival(model, 1e200) == close(arrival_amplitude(model) * 1e200 ** (1 / mu - 1), 1e-9)


def test_first_arrival_at_both_ends_of_alpha():
    t = [0.1, 1, 1e4]
    assert survival(flight(1 - 1e-9, 1, target="point"), t) == close(survival(Model(1, 1), t), 1e-7)
    assert law_of(flight(0.5001, 1, target="point")).median() == math.inf


def test_the_leapover_between_walls_has_its_closed_forms():
    lengths = np.geomspace(1e-6, 1e6, 9)
    centred = special.betainc(0.3, 0.7, (1 + lengths / 2) ** -2)
    assert leapover_limit(flight(0.3, 2, 0.1, length=4), lengths) == close(centred, 1e-7)
    wide = leapover_limit(flight(0.8, 2, 0.1, length=1e20), lengths)
    assert wide == close(leapover_limit(flight(0.8, 2, 0.1), lengths), 1e-6)
    assert np.isnan(leapover_limit(flight(0.8, 2, 0.1, potential="x"), lengths)).all()


@pytest.mark.parametrize(
    ("settings_", "words"),
    [
        ({"potential": "x"}, "Set a small dt"),
        ({"length": 2, "right": "reflecting"}, "Set a small dt"),
        ({"length": 1e7}, "too near"),
        ({"sampler": "stepwise"}, "needs dt above 0"),
        ({"target": "point", "alpha": 0.5}, "never arrives"),
        ({"target": "point", "dt": 0.1}, "never lands exactly"),
        ({"target": "point", "length": 2}, "only on the free line"),
        ({"target": "point", "x0": 0}, "x0 must be greater"),
    ],
)
def test_refusals(settings_, words):
    with pytest.raises(InputError, match=words):
        flight(**{"alpha": 0.7, "x0": 1} | settings_)
