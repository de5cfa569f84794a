"""The lattice walk's tables: against exact laws to 1e-9, and against the stepped twins.

Each statistical test has a false-alarm rate of 1e-4.
"""

from dataclasses import replace
from itertools import product

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special, stats

import table_errors as errors
from fptsweep import InputError, Model, simulate
from fptsweep.model.point import Point
from fptsweep.numerics.random.step_counts import sibuya_table
from fptsweep.sampling.cost import cost_of
from fptsweep.sampling.simulate import draw
from fptsweep.sampling.walk import lattice
from fptsweep.sampling.walk.clock import last_tick
from fptsweep.sampling.walk.clock.law import first_rows
from fptsweep.sampling.walk.clock.ticks import fill_gap
from fptsweep.sampling.walk.path import stretch
from fptsweep.sampling.walk.route import LARGEST_TABULATED_ALPHA, STEPPED, Route, route_of

ALARM = 1e-4
PATH_BOUND, CLOCK_BOUND = 1e-10, 5e-10
KEY = np.uint64(1)
TABULATED = Route(path_table=True, clock_table=True)
WALK = Model(0.6, 2, dt=0.125)
WELL = Model(0.6, 1, dt=0.01, length=3, potential="cos(3*x)")


def by_route(model, route, count, t_max=1000):
    point = Point.of(model, t_max)
    return draw(point, lattice.lattice_walk(point, route), 0, count)


def fit_to(counts, chances):
    """Pearson's p, with neighbours pooled into 30 classes of about equal chance."""
    classes = np.unique((30 * (np.cumsum(chances) - chances / 2)).astype(int), return_inverse=True)[
        1
    ]
    return stats.chisquare(
        np.bincount(classes[counts], minlength=classes[-1] + 1),
        np.bincount(classes, chances) * len(counts),
    ).pvalue


@pytest.mark.parametrize("domain", errors.DOMAINS, ids=str)
def test_the_path_table_holds_from_the_first_step_to_the_far_tail(domain):
    assert errors.path_error(errors.lattice(0.1, **domain), 600) < PATH_BOUND
    assert errors.far_path_error(errors.lattice(0.005, **domain)) < PATH_BOUND


@settings(max_examples=40)
@given(
    st.sampled_from([None, "x", "-x", "x^4 - 4*x^2", "cos(20*x)", "tanh(30*(x - 1))", "exp(x)"]),
    st.sampled_from(
        [{}, {"length": 3}, *({"length": 3, w: "reflecting"} for w in ("left", "right"))]
    ),
    st.floats(0.001, 2.9),
    st.floats(-3, 3.5),
    st.floats(-2, 0),
)
def test_the_path_table_holds_for_any_walls_and_force(potential, walls, x0, log_beta, log_dx):
    try:
        model = errors.lattice(10**log_dx, x0=x0, potential=potential, beta=10**log_beta, **walls)
    except InputError:
        assume(False)
    assume(model.free_half_line or model.sites_in_reach() < 5000)
    assert errors.path_error(model, 400) < PATH_BOUND


def test_that_check_sees_a_start_one_site_off():
    near, far = (errors.lattice(0.1, x0=x0) for x0 in (2, 2.1))
    found = errors.tabulated_exits(near, np.arange(1.0, 601))
    assert np.abs(found - errors.stepped_exits(far, 600)).max() > 0.01


@pytest.mark.parametrize("dt", [1e-4, 3e-13])
def test_the_path_from_a_site_far_past_the_integers_is_brownian(dt):
    model = Model(0.05, 2, dt=dt)
    steps = model.start_site**2 * np.geomspace(0.02, 1e22, 200)
    exact = special.erfc(model.start_site / np.sqrt(2 * steps))
    assert np.abs(errors.tabulated_exits(model, steps)[0] - exact).max() < PATH_BOUND


def test_the_path_on_a_million_sites():
    model = Model(1, 5, dt=0.5, length=1e6, right="reflecting")
    assert errors.far_path_error(model) < PATH_BOUND


@pytest.mark.parametrize("summing", [True, False])
def test_blocks_of_sites_give_what_single_sites_do(summing):
    log_odds = 2e-3 * np.sin(np.arange(40_500) / 900)
    log_odds[20_000:20_005], log_odds[30_000:31_500] = -200, -0.5  # too steep for a block
    kill = np.geomspace(1e-14, 1e-1, 27) * np.exp(1j * np.linspace(0, 1.9, 27))
    lost, twin, logs = np.ones_like(kill), np.ones_like(kill), np.zeros_like(kill)
    sites = stretch.Stretch(np.exp(log_odds))
    found = sites.carry(kill, lost, summing=summing)
    stretch.sweep_sites(sites.odds, kill, twin, logs)
    assert 30 < (sites.times < 1e7).sum() < len(sites.times)
    np.testing.assert_allclose(lost, twin, rtol=1e-11)
    if summing:  # the phases may differ by whole turns
        np.testing.assert_allclose(np.exp(found - logs), 1, atol=1e-11)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.6, 0.8])
def test_the_clock_table_follows_the_series(alpha):
    for s in (1, 7, 127, 128, 1e4, 1e12 ** (1 / alpha)):
        assert errors.clock_error(alpha, s, errors.LOGITS[::2]) < CLOCK_BOUND


@pytest.mark.parametrize("alpha", [0.05, 0.6, 0.8, 0.99])
def test_the_cells_take_over_where_the_law_is_smooth(alpha):
    assert errors.first_cell_error(alpha) < CLOCK_BOUND


@pytest.mark.parametrize("alpha", [0.05, 0.2, 0.6, 0.99, LARGEST_TABULATED_ALPHA])
def test_the_cells_hold_between_their_nodes(alpha):
    assert errors.interpolation_error(alpha, 2000) < CLOCK_BOUND


def test_the_clock_followed_by_runs_has_the_law_of_the_rows():
    ticks = np.full(100_000, -1.0)
    fill_gap(KEY, np.arange(len(ticks)), 0, sibuya_table(0.97), np.full(len(ticks), 600.0), ticks)
    right, wrong = (-np.diff(first_rows(0.97, 604)[s]) for s in (600, 603))
    assert fit_to(ticks.astype(int), right) > ALARM > fit_to(ticks.astype(int), wrong)


def split(alpha, n, count=100_000):
    steps, inside, spare = np.full((3, count), float(n))
    last_tick.split_steps(
        KEY, np.arange(count), 0, alpha, last_tick.gamma_ratios(alpha), steps, inside, spare
    )
    return steps, inside, spare


@pytest.mark.parametrize(("alpha", "n"), list(product([0.05, 0.6, 0.99], [2, 3, 8, 301, 5000])))
def test_the_last_tick_begins_at_a_beta_binomial_step(alpha, n):
    steps, inside, spare = split(alpha, n)
    right, wrong = (
        stats.betabinom.pmf(np.arange(n), n - 1, a, 1 - a) for a in (alpha, alpha - 0.02)
    )
    assert (steps + inside == n - 1).all()
    assert fit_to(steps.astype(int), right) > ALARM > fit_to(steps.astype(int), wrong)
    assert stats.kstest(spare, "expon", method="asymp").pvalue > ALARM


def test_one_step_and_1e250_steps():
    assert not np.any(split(0.6, 1)[:2])
    steps, inside, _ = split(0.05, 1e250)
    assert stats.kstest(steps / (steps + inside), stats.beta(0.05, 0.95).cdf).pvalue > ALARM


@pytest.mark.parametrize("alpha", [0.05, 0.6, LARGEST_TABULATED_ALPHA])
@pytest.mark.parametrize("inside", [0, 1, 254, 256, 10**6])
def test_the_last_ticks_length_changes_where_the_sibuya_law_says(alpha, inside):
    def log_beyond(k):
        with mpmath.workdps(40):
            return mpmath.log(mpmath.rf(k + 1, -mpmath.mpf(alpha)))

    lengths = inside + np.array([1, 2, 3, 100, 1000])
    edges = np.array([float(log_beyond(inside) - log_beyond(int(k))) for k in lengths])
    for nudge, expected in ((-1e-11, lengths), (1e-11, lengths + 1)):
        parts = np.full(len(lengths), float(inside))
        last_tick.parts_used(alpha, last_tick.gamma_ratios(alpha), parts, edges + nudge)
        assert list(parts) == list((inside + 1) / expected)


def same_joint_law(first, second, dt):
    """Pearson's p over the wall, the tick and the place within the tick, all together."""
    both = pd.concat([first, second], ignore_index=True)
    inside = ((both.fpt - both.fpt_embedded) / dt).round(6)
    classes = [pd.qcut(v, n, False, duplicates="drop") for v, n in ((both.fpt, 12), (inside, 6))]
    table = pd.crosstab([both.wall.cat.codes, *classes], both.index < len(first))
    return stats.chi2_contingency(table[table.sum(axis=1) >= 20]).pvalue


@pytest.mark.parametrize(
    "model",
    [
        WALK,
        Model(0.05, 2, dt=0.125),
        Model(0.3, 2, dt=0.01),
        Model(0.99, 2, dt=0.003),
        WELL,
        Model(0.8, 1, dt=0.05, length=3, left="reflecting"),
        Model(0.5, 0.5, dt=0.05, potential="-x"),
    ],
    ids=str,
)
def test_the_tables_match_their_stepped_twins(model):
    twin = by_route(model, STEPPED, 60_000, 20)
    assert same_joint_law(by_route(model, TABULATED, 60_000, 20), twin, model.dt) > ALARM


def test_that_comparison_sees_a_wrong_alpha_and_a_wrong_place_in_the_tick():
    twin, samples = (by_route(WALK, route, 60_000, 20) for route in (STEPPED, TABULATED))
    assert (
        same_joint_law(by_route(replace(WALK, alpha=0.65), TABULATED, 60_000, 20), twin, 0.125)
        < 1e-10
    )
    ended = samples[samples.absorbed]
    inside = np.random.default_rng(1).permutation(ended.fpt - ended.fpt_embedded)
    samples.loc[ended.index, "fpt_embedded"] = ended.fpt - inside
    assert same_joint_law(samples, twin, 0.125) < 1e-10


@pytest.mark.parametrize(
    ("model", "first", "second"),
    [
        (WALK, [2.125, 44.75020351, 1.088, 3.6875], [1.84036145, 0.4375, 0.4375, 5.59632353]),
        (
            WELL,
            [1.98373995, 1.38191617, 1.97576398, 1.60326541],
            [0.70216759, 1.06563307, 0.74019093, 1.08659073],
        ),
    ],
)
def test_each_revision_draws_as_it_always_has(model, first, second):
    assert model.kind.revision == 2
    assert list(by_route(model, STEPPED, 4).fpt_embedded) == pytest.approx(first)
    assert list(simulate(model, 4, t_max=1000).fpt_embedded) == pytest.approx(second)


@pytest.mark.parametrize("route", [TABULATED, Route(True, False), Route(False, True)])
def test_revision_2_is_independent_of_revision_1s_other_particles(route):
    old, new = (by_route(WALK, each, 30_000).fpt.to_numpy() for each in (STEPPED, route))
    for shift in (-1, 1, 256):
        assert stats.spearmanr(old, np.roll(new, shift)).pvalue > ALARM


@pytest.mark.parametrize(
    ("model", "t_max", "route"),
    [
        (WALK, 1000, TABULATED),
        (WALK, 1, Route(True, False)),
        (replace(WALK, alpha=1), 1000, Route(True, False)),
        (replace(WALK, alpha=0.99999), 1000, Route(True, False)),
        (Model(1, 1e-6, dt=5e-13, length=0.9, potential="1e6*x"), 0.1, STEPPED),
    ],
)
def test_a_table_is_built_only_where_it_pays(model, t_max, route, monkeypatch):
    assert route_of(Point.of(model, t_max)) == route
    for name, wanted in zip(("path_table", "tabulated_clock"), route, strict=True):
        if not wanted:
            monkeypatch.delattr(lattice, name)
    assert len(simulate(model, 10, t_max=t_max)) == 10


def test_a_table_that_fails_its_checks_leaves_the_path_to_stepping(monkeypatch):
    monkeypatch.setattr("fptsweep.sampling.walk.path.law._MISMATCH", 0)
    model = replace(WELL, x0=1.01)  # whose table is in no cache
    expected = by_route(model, Route(False, True), 100)
    pd.testing.assert_frame_equal(by_route(model, TABULATED, 100), expected)


@pytest.mark.parametrize("model", [WALK, WELL])
def test_the_planned_cost_of_a_particle_is_flat_in_the_time_step(model):
    coarse, fine = (cost_of(Point.of(replace(model, dt=dt), 1000)) for dt in (0.01, 1e-5))
    assert fine.nanoseconds == coarse.nanoseconds
