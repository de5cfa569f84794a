"""Pareto steps and cut-offs. Each statistical test raises a false alarm once in 10,000 seeds."""

import math
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import baselines
from fptsweep import (
    InputError,
    Model,
    mean_fpt,
    position_density,
    simulate,
    simulate_positions,
    survival,
    tail_amplitude,
)
from fptsweep.model.point import Point
from fptsweep.model.steps import STEP_LAWS, StepLaw
from fptsweep.numerics.random.step_counts import step_table, steps_quantile, total_steps
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.sampling.walk.route import work_of
from trials import judged

ALARM = 1e-4
PARETO, CUT, BOTH = (
    {"steps": "pareto"},
    {"step_cutoff": 2e4},
    {"steps": "pareto", "step_cutoff": 30},
)
DOMAINS = [
    {"x0": 1},
    {"x0": 1, "length": 3},
    {"x0": 1, "length": 3, "right": "reflecting"},
    {"x0": 1, "length": 3, "left": "reflecting", "potential": "x/2"},
    {"x0": 1, "length": 3, "potential": "cos(3*x)", "beta": 1.5},
    {"x0": 2, "potential": "x^2/2"},
    {"x0": 2, "potential": "x"},
    {"x0": 1, "potential": "-x"},
]


def generating_function(law, z):
    """E z^K from the definitions, in arbitrary precision."""

    def uncut(z):
        if law.name == "sibuya":
            return 1 - (1 - z) ** law.alpha
        return 1 - (1 - z) * mpmath.polylog(law.alpha, z) / z

    if law.cutoff is None:
        return uncut(z)
    q = mpmath.exp(-1 / mpmath.mpf(law.cutoff))
    return uncut(q * z) / uncut(q)


def test_the_survival_has_the_reference_values():
    for row in pd.read_csv(Path(__file__).parents[1] / "data/steps.csv").itertuples():
        keys = ("alpha", "x0", "dt", "diffusivity", "steps", "step_cutoff")
        model = Model(**{key: getattr(row, key) for key in keys if pd.notna(getattr(row, key))})
        assert survival(model, row.t) == pytest.approx(row.value, rel=row.rel_tol)


@pytest.mark.parametrize("name", STEP_LAWS)
@pytest.mark.parametrize(("alpha", "cutoff"), [(0.05, None), (0.9, 0.3), (0.4, 50), (0.7, 1e9)])
def test_the_loss_is_one_less_the_generating_function(name, alpha, cutoff):
    law, lam = StepLaw(name, alpha, cutoff), np.array([1e-14, 1e-3 + 2e-3j, 0.3 - 0.6j, 0.9, 1.99])
    with mpmath.workdps(32):
        exact = [complex(1 - generating_function(law, 1 - mpmath.mpc(each))) for each in lam]
    np.testing.assert_allclose(law.loss(np.log(lam)), exact, rtol=1e-12)


@pytest.mark.parametrize("name", STEP_LAWS)
@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.95])
def test_the_parts_of_an_entry_describe_one_law(name, alpha):
    law, rng = StepLaw(name, alpha), np.random.default_rng(1)
    beyond = law.survival(20_000)
    assert 0.01 * np.polyval(beyond[::-1], 0.99) == pytest.approx(law.loss(np.log([0.01]))[0])
    assert math.log(law.loss(np.array([-600.0]))[0]) == pytest.approx(law.log_scale - 600 * alpha)
    for k in [*range(1, 100), 4095, 4096, 4097, 20_000]:
        assert steps_quantile(step_table(law), beyond[k] * (1 + 1e-12)) == k
        assert steps_quantile(step_table(law), beyond[k] * (1 - 1e-12)) == k + 1
    chances = law.family.mixing(alpha, lambda shape: rng.gamma(shape, size=50_000))
    for k in (1, 30):
        mixture = (1 - chances) ** k
        assert abs(mixture.mean() - beyond[k]) < 4.1 * stats.sem(mixture)


@pytest.mark.parametrize("name", STEP_LAWS)
@pytest.mark.parametrize(("alpha", "cutoff"), [(0.05, 1e5), (0.3, 3000), (0.6, 2), (0.3, 1e30)])
def test_steps_with_a_cutoff_follow_their_law_inside_the_table_and_beyond(name, alpha, cutoff):
    k, count = np.arange(1, 200_001), 400_000
    law, beyond = StepLaw(name, alpha, cutoff), StepLaw(name, alpha).survival(len(k))
    total = float(generating_function(StepLaw(name, alpha), mpmath.exp(-1 / min(cutoff, 1e15))))
    cdf = np.cumsum(-np.diff(beyond) * np.exp(-k / cutoff)) / (total if cutoff < 1e15 else 1)
    edges = np.array([1, 2, 5, 30, 500, 4000, 4096, 4200, 6000, 20_000, 200_000])
    edges = edges[cdf[edges - 1] < 1 - 1e-4]
    steps = total_steps(np.uint64(1), np.arange(count), 0, step_table(law), 1)
    seen = np.bincount(np.searchsorted(edges, steps), minlength=len(edges) + 1)
    assert stats.chisquare(seen, count * np.diff([0, *cdf[edges - 1], 1])).pvalue > ALARM


@pytest.mark.parametrize("steps", [PARETO, {"step_cutoff": 0.5}, BOTH], ids=str)
def test_the_law_between_walls_is_that_of_the_ticks_transition_matrix(steps):
    model = Model(0.7, 1, dt=0.2, length=3, potential="cos(3*x)", **steps)
    last, start = int(model.last_site), int(model.start_site) - 1
    up = 1 / (1 + np.exp(-model.up_log_odds(last)[1:-1]))
    step = np.diag(up[:-1], 1) + np.diag(1 - up[1:], -1)
    k = np.arange(1.0, 4001)
    sibuya = -np.diff(np.cumprod([1, *(1 - 0.7 / k)]))
    masses = k**-0.7 - (k + 1) ** -0.7 if "steps" in steps else sibuya
    if model.step_cutoff:
        masses *= np.exp(-k / model.step_cutoff) / (masses @ np.exp(-k / model.step_cutoff))
    tick = np.zeros_like(step)
    for mass in masses[::-1]:
        tick = step @ (tick + mass * np.eye(len(step)))
    for ticks in (1, 2, 7, 60):
        sites = np.linalg.matrix_power(tick, ticks)[start]
        assert survival(model, 0.2 * ticks) == pytest.approx(sites.sum(), rel=1e-8)
        found = position_density(model, np.arange(1, last) * model.dx, 0.2 * ticks) * model.dx
        np.testing.assert_allclose(found, sites, rtol=1e-7, atol=1e-11)
    lives = np.linalg.solve(np.eye(len(tick)) - tick, np.ones(len(tick)))
    assert mean_fpt(model) == pytest.approx(0.2 * lives[start], rel=1e-8)


@pytest.mark.parametrize("steps", [PARETO, CUT, BOTH], ids=str)
@pytest.mark.parametrize("domain", [*DOMAINS, {"x0": 1, "sampler": "stepwise"}], ids=str)
def test_samples_follow_the_law_and_live_about_as_long_as_the_plan_expects(domain, steps):
    model = Model(0.4, dt=0.1, **domain, **steps)
    samples = simulate(model, 20_000, t_max=30)
    assert judged(model, samples, 30)[1] > ALARM
    worked = samples.fpt.where(samples.absorbed, 0 if model.escapes else 30).mean() / model.dt
    assert 1 / 3 < work_of(Point.of(model, 30)).ticks / worked < 3


def test_that_comparison_fails_for_another_law():
    model = Model(0.4, 1, dt=0.1, **BOTH)
    for other in (replace(model, steps="sibuya"), replace(model, step_cutoff=40)):
        assert judged(model, simulate(other, 50_000, t_max=30), 30)[1] < 1e-10


def test_pareto_walkers_match_the_papers_method_in_numpy():
    samples = simulate(Model(0.6, 2, dt=0.125, **PARETO), 30_000, t_max=10)
    twin = baselines.section_v(0.6, 2, 0.125, 10, 30_000, np.random.default_rng(1), "pareto")
    ours = samples.fpt.where(samples.absorbed, 11)
    assert stats.ks_2samp(ours, np.minimum(twin, 11), method="asymp").pvalue > ALARM


def test_a_walker_with_a_cutoff_depends_on_its_number_alone():
    point = Point.of(Model(0.2, 2, dt=0.125, step_cutoff=1e6), 100)
    part, whole = (
        draw(point, sampler_of(point), 700, 300, 2),
        draw(point, sampler_of(point), 0, 1000),
    )
    pd.testing.assert_frame_equal(part, whole[700:].reset_index(drop=True), check_exact=True)


def test_positions_follow_the_step_law():
    model, count = Model(0.6, 1, dt=0.125, length=2, **BOTH), 50_000
    sites = np.nan_to_num(simulate_positions(model, count, 1) / model.dx).round().astype(int)
    masses = position_density(model, np.arange(1, model.last_site) * model.dx, 1) * model.dx
    expected = count * np.append(1 - masses.sum(), masses)
    assert stats.chisquare(np.bincount(sites), expected).pvalue > ALARM


@pytest.mark.parametrize(
    ("steps", "power"), [(PARETO, 1.25), (CUT, 0.5), (BOTH, 0.5)], ids=["pareto", "cut", "both"]
)
def test_the_final_tail_and_the_mean(steps, power):
    model = Model(0.4, 2, dt=0.125, **steps)
    assert survival(model, 1e10) * 1e10**power == pytest.approx(tail_amplitude(model), rel=1e-6)
    assert math.isinf(mean_fpt(model)) == (power < 1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (PARETO | {"process": "levy"}, "`steps: pareto`.*Use `process: compounded`"),
        (CUT | {"dt": 0}, "`step_cutoff`.*Set dt above 0"),
        (PARETO | {"alpha": 1}, "needs alpha below 1"),
        (CUT | {"sampler": "tail"}, "`step_cutoff`.*Use `sampler: auto`"),
        ({"steps": "paretto"}, "pareto"),
        ({"step_cutoff": 0}, "step_cutoff must be"),
    ],
)
def test_what_is_not_built_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        Model(**{"alpha": 0.5, "x0": 1, "dt": 0.1} | keys)
