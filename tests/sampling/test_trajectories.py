"""Trajectories against the exact laws. Each comparison raises a false alarm once in 10,000 seeds."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fptsweep import InputError, Model, position_density, survival, trajectories
from fptsweep.sampling.trajectories import table
from fptsweep.theory.functions import law_of

ALARM = 1e-4
PARTICLES, TICKS = 20_000, 12
DOMAINS = [
    {"x0": 1},
    {"x0": 1, "length": 3},
    {"x0": 2.5, "length": 3, "right": "reflecting"},
    {"x0": 0.3, "length": 2, "left": "reflecting", "potential": "x/2"},
    {"x0": 1, "length": 3, "potential": "cos(3*x)", "beta": 1.5},
    {"x0": 2, "potential": "x^2/2"},
    {"x0": 2, "potential": "x"},
    {"x0": 1, "potential": "-x"},
    {"x0": 0.5, "potential": "-x^2/2"},
]
STEPS = [{}, {"steps": "pareto"}, {"step_cutoff": 200}, {"steps": "pareto", "step_cutoff": 3000}]


def chi_square(seen, chances):
    """The p-value, with the rest of the particles in one more class and rare classes merged."""
    seen = np.append(seen, PARTICLES - np.sum(seen))
    expected = PARTICLES * np.append(chances, 1 - np.sum(chances))
    rare = expected < 10
    seen, expected = (np.append(a[~rare], a[rare].sum()) for a in (seen, expected))
    misfit = ((seen - expected) ** 2 / np.maximum(expected, 5)).sum()
    return stats.chi2.sf(misfit, len(seen) - 1)


def absorption_p(model, paths):
    ticks = np.rint(paths.t[paths.absorbed] / model.dt).astype(int)
    chances = -np.diff(survival(model, model.dt * np.arange(TICKS + 1)))
    return chi_square(np.bincount(ticks, minlength=TICKS + 1)[1:], chances)


def position_p(model, paths):
    """At the last tick, in classes of sites that widen with the distance from the start."""
    start, t = int(model.start_site), TICKS * model.dt
    sites = np.arange(min(model.last_site, start + 400) + 1)
    offsets = np.array([0, 1, 2, 3, 5, 8, 13, 25, 50, 100, 200, 400])
    edges = np.unique(np.clip([*(start - offsets), *(start + offsets), 1], 0, sites[-1])) - 0.5
    masses = position_density(model, sites * model.dx, t) * model.dx
    alive = paths[np.isclose(paths.t, t) & ~paths.absorbed]
    seen = np.histogram(alive.x / model.dx, edges)[0]
    return chi_square(seen, np.histogram(sites, edges, weights=masses)[0])


def followed(model):
    return trajectories(model, PARTICLES, TICKS * model.dt)


@pytest.mark.parametrize(("number", "domain"), list(enumerate(DOMAINS)), ids=str)
def test_a_walk_is_absorbed_and_placed_as_its_exact_law_says(number, domain):
    model = Model(0.45, dt=0.04, **domain, **STEPS[number % len(STEPS)])
    paths = followed(model)
    assert absorption_p(model, paths) > ALARM and position_p(model, paths) > ALARM
    ends = paths.x[paths.absorbed]
    assert ends.isin([0, model.last_site * model.dx]).all()
    law = law_of(model)
    left = (law.splitting_probabilities - law.survival_by_wall(np.array([float(TICKS)]))[:, 0])[0]
    assert stats.binomtest(int((ends == 0).sum()), PARTICLES, left).pvalue > ALARM


def test_those_comparisons_fail_for_another_step_law_or_start():
    model = Model(0.45, 1, dt=0.04, length=3)
    assert position_p(model, followed(replace(model, x0=1 + model.dx))) < 1e-10
    assert absorption_p(model, followed(replace(model, step_cutoff=3000))) < 1e-10


@pytest.mark.parametrize(
    "model",
    [
        Model(1, 0.5, dt=0.02, length=1.2, right="reflecting"),
        Model(0.05, 2, dt=0.005),  # the start is past site 2^63, and ticks hold 1e40 steps and more
        Model(0.15, 1, dt=0.04, length=3, potential="cos(3*x)"),  # 97,000 sites
    ],
    ids=str,
)
def test_ticks_of_one_step_and_of_countless_steps(model):
    assert absorption_p(model, followed(model)) > ALARM


@pytest.mark.parametrize("domain", [DOMAINS[i] for i in (0, 1, 3, 6)], ids=str)
def test_a_flight_is_absorbed_as_its_exact_law_says(domain):
    model = Model(0.7, process="levy", dt=0.1, **domain)
    paths = followed(model)
    assert absorption_p(model, paths) > ALARM
    inside = (paths.x > 0) & (paths.x < (model.length or np.inf))
    assert not inside[paths.absorbed].any()
    assert paths.x[~paths.absorbed].between(0, model.length or np.inf).all()


def test_a_flight_at_alpha_one_half_makes_cauchy_jumps():
    paths = trajectories(Model(0.5, 1e9, "levy", dt=0.25), 20, 250)
    jumps = paths.groupby("particle").x.diff().dropna()
    assert stats.kstest(jumps, stats.cauchy(scale=0.25).cdf).pvalue > ALARM


@pytest.mark.parametrize("process", ["compounded", "levy"])
def test_a_path_is_whole_and_more_particles_or_time_only_add_rows(process):
    model = Model(0.6, 1, process, dt=0.125, length=4)
    few, many = trajectories(model, 30, 1.3, seed=5), trajectories(model, 500, 1e9, seed=5)
    pd.testing.assert_frame_equal(
        few, many.query("particle < 30 and t <= 1.3").reset_index(drop=True)
    )
    assert list(many) == ["particle", "t", "x", "absorbed"]
    assert (many.t == many.groupby("particle").cumcount() * model.dt).all()
    assert (many.absorbed == (many.particle != many.particle.shift(-1))).all()
    assert not few.equals(trajectories(model, 30, 1.3, seed=6))
    assert len(trajectories(model, 3, 0)) == 3


def test_what_cannot_be_drawn_is_refused_by_name(monkeypatch):
    model = Model(0.6, 1, dt=0.125)
    for refused, n, t, words in [
        (replace(model, dt=0), 1, 1, "Set a small dt"),
        (model, 10**9, 1, "limit of 20,000,000 rows"),
        (model, 0, 1, "n must be"),
        (model, 1, -1, "t must be"),
    ]:
        with pytest.raises(InputError, match=words):
            trajectories(refused, n, t)
    monkeypatch.setattr(table, "MAX_TRAJECTORY_ROWS", 1000)
    with pytest.raises(InputError, match="limit of 1,000 rows"):
        trajectories(model, 100, 1e6)
