"""Every sampler against an exact law or a second algorithm, at a false-alarm rate of 1e-4 each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import baselines
from fptsweep import InputError, Model, mean_fpt, position_density, simulate, simulate_positions
from fptsweep.measured.observations.fit_tail import exposure_of
from fptsweep.model.point import Point
from fptsweep.sampling.flight.stepped import jumping_flight
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.sampling.walk.lattice import lattice_walk
from fptsweep.sampling.walk.route import STEPPED, Route
from fptsweep.statistics.summary.goodness import goodness_of_fit
from fptsweep.statistics.tail.fit import fit_decay
from trials import judged, tally_of
from verify_samplers import SpitzerLaw

ALARM = 1e-4
ALPHAS = [0.05, 0.2, 0.5, 0.8, 1]
ROUTES = {
    "lattice": {"dt": 0.125},
    "stepwise": {"dt": 0.125, "sampler": "stepwise"},
    "continuum": {},
    "flight": {"process": "levy"},
}
BARRIER = {"x0": 2, "length": 2, "right": "reflecting", "potential": "sin(pi*x/2)^2", "beta": 20}
DOMAINS = [
    {"x0": 1, "length": 3},
    {"x0": 1, "length": 3, "right": "reflecting"},
    {"x0": 1, "length": 3, "left": "reflecting", "potential": "x/2"},
    {"x0": 1, "length": 3, "potential": "cos(3*x)", "beta": 1.5},
    {"x0": 2, "potential": "x^2/2"},
    {"x0": 2, "potential": "x"},
    {"x0": 2, "potential": "-x"},
    {"x0": 0.5, "potential": "-x^2/2"},
    {"x0": 1, "potential": "x - 3*exp(-(x-3)^2)"},
    {"x0": 3, "potential": "15*x"},
    {"x0": 0.001, "length": 1},
]


def p_value(model, n=100_000, t_max=None, drawn_from=None):
    return judged(model, simulate(drawn_from or model, n, t_max=t_max), t_max)[1]


def p_without_tables(model, n, t_max):
    point = Point.of(model, t_max)
    return judged(model, draw(point, lattice_walk(point, STEPPED), 0, n), t_max)[1]


def same_law(first, second):
    return stats.ks_2samp(
        np.minimum(first, 1e300), np.minimum(second, 1e300), method="asymp"
    ).pvalue


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("route", ROUTES)
def test_half_line_samplers_follow_their_laws(route, alpha):
    assert (
        p_value(Model(alpha, 2, **ROUTES[route]), t_max=100 if route == "stepwise" else None)
        > ALARM
    )


@pytest.mark.parametrize("route", ROUTES)
def test_those_tests_fail_when_alpha_or_the_start_is_shifted(route):
    model = Model(0.6, 2, **ROUTES[route])
    one_site_on = 2.25
    assert p_value(model, 400_000, 100, drawn_from=replace(model, alpha=0.65)) < 1e-10
    assert p_value(model, 400_000, 100, drawn_from=replace(model, x0=one_site_on)) < 1e-10


@pytest.mark.parametrize("site", [1, 63, 64, 65])
def test_both_ways_to_step_the_path(site):
    assert p_without_tables(Model(1, site, dt=0.5), 400_000, 1e8) > ALARM


@pytest.mark.parametrize("domain", [{"x0": 2}, *DOMAINS], ids=str)
def test_the_walk_with_no_tables(domain):
    assert p_without_tables(Model(0.5, dt=0.05, **domain), 30_000, 100) > ALARM


def test_a_start_site_past_the_integers():
    model = Model(0.05, 2, dt=0.005)
    assert model.start_site > 2**63
    assert p_value(model, 50_000) > ALARM


@pytest.mark.parametrize(
    ("alpha", "dt"), [(0.1, 0), (0.7, 0), (1, 0), (0.5, 0.05), (1, 0.02), (0.7, 1e-4)]
)
@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_walls_and_potentials(domain, alpha, dt):
    assert p_value(Model(alpha, dt=dt, **domain), 50_000) > ALARM


@pytest.mark.parametrize(
    ("alpha", "dt", "t_max"), [(0.5, 0, None), (0.3, 0.25, 1e4), (1, 0.002, 1e8)]
)
def test_a_barrier_of_20(alpha, dt, t_max):
    assert p_value(Model(alpha, dt=dt, **BARRIER), 20_000, t_max) > ALARM


def test_the_escaped_never_arrive():
    samples = simulate(Model(0.7, 2, potential="-x"), 100_000)
    gone = samples[~samples.absorbed]
    assert np.isinf(gone.fpt).all() and gone.wall.isna().all()
    assert stats.binomtest(len(gone), len(samples), -np.expm1(-2)).pvalue > ALARM


def test_the_embedded_time_is_that_of_a_walk_followed_step_by_step():
    rng, n, ticks = np.random.default_rng(1), 40_000, 20
    site, needed = np.full(n, 2), np.full(n, np.inf)
    for step in range(1, 301):
        site += rng.choice((-1, 1), n)
        needed[(site == 0) & np.isinf(needed)] = step
    # Past 300 steps, n* is 2 Sibuya(½) − 1 twice over.
    far = 2 * baselines.sibuya(0.5, (2 * 40 * n), rng).reshape(2, -1).sum(axis=0) - 2
    needed[np.isinf(needed)] = far[far > 300][: np.isinf(needed).sum()]
    steps = baselines.sibuya(0.6, n * ticks, rng).reshape(n, ticks)
    expected = (
        np.clip((needed[:, None] - steps.cumsum(axis=1) + steps) / steps, 0, 1).sum(axis=1) * 0.125
    )
    point = Point.of(Model(0.6, 0.5, dt=0.125), ticks * 0.125)
    for route in (STEPPED, Route(path_table=True, clock_table=True)):
        samples = draw(point, lattice_walk(point, route), 0, n)
        assert same_law(samples.fpt_embedded.round(9), expected.round(9)) > ALARM


@pytest.mark.parametrize("alpha", [0.05, 0.6, 1])
@pytest.mark.parametrize("dt", [0.1, 1e-5])
def test_the_embedded_time_lies_inside_its_tick(alpha, dt):
    samples = simulate(Model(alpha, 2, dt=dt), 50_000, t_max=7.35)
    ended, alive = samples[samples.absorbed], samples[~samples.absorbed]
    assert (ended.fpt_embedded > (np.rint(ended.fpt / dt) - 1) * dt).all()
    assert (ended.fpt_embedded <= ended.fpt).all()
    assert (alive.fpt == 7.35).all() and (alive.fpt_embedded == 7.35).all()


@pytest.mark.parametrize("alpha", ALPHAS)
def test_a_flight_from_the_wall_obeys_sparre_andersen(alpha):
    assert p_value(Model(alpha, 0, "levy", 1), t_max=1e6) > ALARM


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("sampler", [jumping_flight, None], ids=["jump by jump", "by pieces"])
def test_stepped_flights_obey_spitzers_identity(sampler, alpha):
    point = Point.of(Model(alpha, 1.5, "levy", 0.25), 25)

    def p_of(drawn):
        samples = draw(drawn, (sampler or sampler_of)(drawn), 0, 100_000)
        return goodness_of_fit(
            tally_of(drawn.model, samples).histogram(0.25, 100), SpitzerLaw(point.model)
        )

    assert p_of(point) > ALARM
    assert p_of(replace(point, model=replace(point.model, x0=4))) < ALARM


@pytest.mark.parametrize(
    ("model", "twin"),
    [
        (Model(0.6, 2, dt=0.125), lambda *a: baselines.section_v(0.6, 2, 0.125, 20, *a)),
        (Model(0.3, 2, "levy", 0.125), lambda *a: baselines.stepped_flight(0.3, 2, 0.125, 20, *a)),
        (Model(0.6, 2), lambda *a: baselines.kanter(0.6, 2, *a)),
        (Model(0.6, 2, "levy"), lambda *a: baselines.stick_breaking(0.6, 2, *a)),
    ],
)
def test_kernels_match_their_numpy_twins(model, twin):
    samples = simulate(model, 50_000, t_max=20 if model.dt else None)
    assert (
        same_law(
            samples.fpt.where(samples.absorbed, np.inf), twin(50_000, np.random.default_rng(1))
        )
        > ALARM
    )


def test_a_flight_between_walls_tends_to_getoors_mean_and_the_published_rate():
    """From the centre that mean is 1/Γ(2) = 1. Missed excursions lengthen a stepped life."""
    means, rates = [], []
    for dt in (0.2, 0.05, 0.004):
        samples = simulate(Model(0.5, 1, "levy", dt, length=2), 400_000)
        means.append(samples.fpt.mean() - 1)
        rates.append(fit_decay(exposure_of(samples.fpt, samples.absorbed, dt)))
    assert means[0] > 2 * means[1] > 8 * means[2] and abs(means[2]) < 0.015
    assert rates[0].rate < rates[1].rate
    assert abs(rates[2].rate - 1.1577738) < 3.9 * rates[2].error < 0.08


EVERY_ROUTE = [Model(0.6, 2, **route) for route in ROUTES.values()] + [
    Model(0.6, 2, "levy", 0.125),
    Model(0.6, 2, "levy", 0.125, length=3),
    Model(0.2, 2, dt=0.125),
    Model(0.6, 2, dt=1e-4),
    Model(0.99, 2, dt=1e-3),
    Model(0.6, 2, dt=3),
    Model(0.6, 1, dt=0.125, length=3, potential="x"),
    Model(0.6, 1, potential="-x"),
]


@settings(max_examples=60)
@given(st.sampled_from(EVERY_ROUTE), st.integers(0, 1500), st.integers(1, 1500), st.integers(1, 4))
def test_a_particle_depends_on_its_point_and_number_alone(model, first, count, threads):
    point = Point.of(model, 30, 7)
    part = draw(point, sampler_of(point), first, count, threads)
    whole = simulate(model, 3000, seed=7, t_max=30)[first : first + count]
    pd.testing.assert_frame_equal(part, whole.reset_index(drop=True), check_exact=True)


def test_points_have_independent_streams():
    times = [
        simulate(Model(0.6, x0), 50_000, seed).fpt for x0, seed in ((2, 1), (2, 2), (2.001, 1))
    ]
    assert min(stats.spearmanr(times[0], other).pvalue for other in times[1:]) > ALARM


def test_a_mean_with_finite_variance():
    model = Model(0.15, 2, diffusivity=3)
    times = simulate(model, 400_000).fpt
    assert abs(times.mean() - mean_fpt(model)) < 3.9 * times.sem()


@pytest.mark.parametrize(
    "walls",
    [{}, {"length": 3}, {"length": 3, "right": "reflecting"}, {"length": 3, "left": "reflecting"}],
)
def test_positions_follow_the_position_density(walls):
    model, n = Model(0.6, 1, dt=0.125, **walls), 200_000
    sites = np.rint(simulate_positions(model, n, 1.0, seed=3) / model.dx)
    expected = n * position_density(model, np.arange(30) * model.dx, 1.0) * model.dx
    seen = np.array([(sites == site).sum() for site in range(30)])
    assert seen[expected == 0].sum() == 0
    seen, expected = seen[expected > 0], expected[expected > 0]
    assert stats.chisquare([*seen, n - seen.sum()], [*expected, n - expected.sum()]).pvalue > ALARM


def test_free_flights_are_stable_and_walls_remove_some():
    model = Model(0.5, 1, "levy", 0.125, diffusivity=2)
    assert (
        stats.kstest(simulate_positions(model, 50_000, 3, walls=False), "cauchy", (1, 6)).pvalue
        > ALARM
    )
    inside = simulate_positions(model, 50_000, 3)
    alive = SpitzerLaw(model).survival(np.array([24]))[0]
    assert np.nanmin(inside) > 0
    assert stats.binomtest(int(np.isfinite(inside).sum()), 50_000, alive).pvalue > ALARM


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: simulate(Model(0.04, 1), 10), "overflow a float"),
        (lambda: simulate(Model(0.5, 1, dt=1), 10, t_max=np.inf), "only with `dt: 0`"),
        (lambda: simulate(Model(0.5, 1), 2.5), "whole number"),
        (lambda: simulate(Model(0.5, 1), 10, threads=0), "threads"),
        (lambda: simulate(Model(0.5, 1), 1e13), "memory"),
        (lambda: simulate_positions(Model(0.5, 1), 10, 1), "dt above 0"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()
