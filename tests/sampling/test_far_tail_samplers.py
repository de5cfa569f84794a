"""`sampler: tail` against plain samples and the exact law, at a false-alarm rate of 1e-4 each."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from fptsweep import InputError, Model, density, simulate, survival
from fptsweep.model.point import Point, ticks_in
from fptsweep.sampling.cost import cost_of
from fptsweep.sampling.far_tail import continuum, lattice
from fptsweep.sampling.far_tail.entries import LATEST, best_tilts, ladder, rungs_of
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.statistics.binning.tally import bin_of, low_edge
from verify_tails import p_value, rank_table, ranks

ALARM = 1e-4


def tail(alpha, x0=2, **fields):
    return Model(alpha, x0, sampler="tail", **fields)


def beyond(point, entry, tilt, count):
    """Samples that share one entry, in ticks on a lattice, and one tilt."""
    model, key, ids, time = point.model, np.uint64(point.key()), np.arange(count), np.empty(count)
    entries, tilts = np.full(count, float(entry)), np.full(count, float(tilt))
    if model.dt:
        time = lattice.ticks_beyond(point, key, ids, entries, tilts)
    else:
        continuum.times_beyond(key, ids, model.alpha, model.time_scale, entries, tilts, time)
    unit = model.dt or 1
    return pd.DataFrame(
        {
            "fpt": np.minimum(time, point.last_clock) * unit,
            "absorbed": time <= point.last_clock,
            "entry": entries * unit,
        }
    )


def against_the_law(model, samples):
    return stats.kstest(ranks(model, samples, np.random.default_rng(1)), "uniform").pvalue


@pytest.mark.parametrize(
    ("model", "t_max", "count"),
    [
        *((tail(alpha, diffusivity=3), None, 200_000) for alpha in (0.05, 0.1, 0.2, 0.5, 0.9, 1)),
        (tail(0.1), 30, 200_000),
        (tail(1, 1e30, diffusivity=1e-30), None, 100_000),
        (tail(0.05, 0.1, dt=1), 5000, 40_000),
        (tail(0.05, dt=0.05), 40, 60_000),
        (tail(0.2, dt=0.125), 25.1, 100_000),
        (tail(0.6, dt=0.1, diffusivity=2), 10, 100_000),
        (tail(0.99, dt=0.125), 10, 100_000),
        (tail(1, dt=0.125), 1e11, 200_000),
        (tail(1, 65, dt=0.5), 1e6, 100_000),
    ],
    ids=str,
)
def test_samples_follow_the_exact_law_at_every_depth(model, t_max, count):
    point, samples = Point.of(model, t_max), simulate(model, count, t_max=t_max)
    assert list(samples) == ["particle", "fpt", "absorbed", "entry", "wall"]
    assert (samples.entry < samples.fpt).all() and (samples.fpt <= point.t_max).all()
    assert (samples.wall[samples.absorbed] == "left").all()
    assert p_value(rank_table(point, samples, np.random.default_rng(1))) > ALARM


@pytest.mark.parametrize(
    ("model", "t_max", "entry"),
    [
        (tail(0.1), None, 6),
        (tail(0.7), None, 20),
        (tail(1), None, 1),
        (tail(0.1, dt=0.5), 50, 10),
        (tail(0.5, 0.5, dt=1), 50, 2),  # from site 1, where the envelope is tight
        (tail(0.8, 5, dt=0.5), 50, 6),
        (tail(1, 1, dt=0.5), 50, 2),
    ],
    ids=str,
)
def test_any_tilt_gives_the_plain_samples_that_outlive_the_entry(model, t_max, entry):
    plain = simulate(replace(model, sampler="auto"), 1_000_000, t_max=t_max).fpt
    survivors = plain[plain > entry * (model.dt or 1)]
    assert len(survivors) > 10_000
    for tilt in (0, 1 / 32, 0.5, 1):
        drawn = beyond(Point.of(model, t_max), entry, tilt, 20_000)
        assert stats.ks_2samp(drawn.fpt, survivors, method="asymp").pvalue > ALARM


@pytest.mark.parametrize(
    ("module", "kernel", "clock", "point", "entry"),
    [
        (continuum, "times_beyond", "_log_clock", Point.of(tail(0.1)), 6),
        (lattice, "steps_left", "_killing_rate", Point.of(tail(0.1, dt=0.5), 50), 20),
    ],
    ids=["continuum", "lattice"],
)
def test_a_wrong_tilt_fails(monkeypatch, module, kernel, clock, point, entry):
    """The kernel runs uncompiled, its clock tilted by the right power and then by half of it."""
    right = getattr(module, clock)
    monkeypatch.setattr(module, kernel, getattr(module, kernel).function)
    assert against_the_law(point.model, beyond(point, entry, 1, 2000)) > ALARM
    monkeypatch.setattr(module, clock, lambda alpha, power, *rest: right(alpha, power / 2, *rest))
    assert against_the_law(point.model, beyond(point, entry, 1, 2000)) < ALARM


@given(st.integers(1, 3000), st.integers(2, 10**7), st.floats(0, 1))
@settings(deadline=None)
def test_the_lattice_envelope_covers_the_paths_survival(site, spent, tilt):
    log_envelope = lattice.log_envelope.py_func(float(site), float(spent), tilt)
    exact = (15 * site / 16) ** tilt / special.poch(spent + 1, tilt / 2)
    assert math.exp(log_envelope) == pytest.approx(exact, rel=1e-9)
    proposed = site * math.sqrt(2 / (math.pi * spent))
    below, above = stats.binom.cdf([(spent - site) // 2, (spent + site) // 2], spent, 0.5)
    assert above - below <= min(proposed, 1) <= exact * (1 + 1e-9)


def fourier_integral(model, clock):
    """S and the density, by the trapezoid rule in ln k. Far out sin(k x0) no longer oscillates."""
    gamma = 0.5 / model.alpha
    logs, step = np.linspace(-45, gamma * math.log(20 * gamma + 200), 20_001, retstep=True)
    k = np.exp(logs - gamma * math.log(clock))
    if model.dt:
        k = k[k < 1.5]
        loss = (2 * np.sin(k / 2) ** 2) ** model.alpha
        weights = np.sin(model.start_site * k) * k / np.tan(k / 2) / math.pi
        terms, hazard = weights * np.exp(clock * np.log1p(-loss)), loss / (1 - loss) / model.dt
    else:
        hazard = k ** (2 * model.alpha)
        terms = 2 / math.pi * np.sin(k * model.x0) * np.exp(-clock * hazard)
    return step * terms.sum(), step * (terms * hazard).sum()


@pytest.mark.parametrize("dt", [0, 0.5])
@pytest.mark.parametrize("alpha", [0.05, 0.07, 0.1, 0.2, 0.4, 0.7, 0.95])
def test_the_exact_law_keeps_its_digits_down_to_1e_30(alpha, dt):
    model = tail(alpha, 0.01, dt=dt)
    for level in (1e-8, 1e-15, 1e-22, 1e-30):
        clock = math.ceil(2 * (math.gamma(1 + 0.5 / alpha) / level) ** (2 * alpha))
        clock = float(min(clock, 10**12) if dt else clock)
        found = [law(model, clock * (dt or 1)) for law in (survival, density)]
        assert found == pytest.approx(fourier_integral(model, clock), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("model", "t_max"),
    [(tail(0.05), None), (tail(0.3, 1e-9), None), (tail(1), None), (tail(0.05, dt=0.125), 1e4)],
    ids=str,
)
def test_every_prefix_keeps_particles_at_risk_from_1_to_1e_30(model, t_max):
    point = Point.of(model, t_max)
    entries, unit = ladder(point), model.dt or 1
    levels = survival(model, entries * unit)
    assert levels[0] == 1 and 1e-32 < levels[-1] < 1e-30
    for count in (1000, 3000, 54_321):
        entered = np.bincount(rungs_of(np.arange(count)), minlength=len(entries))
        at_risk = levels * np.cumsum(entered / levels)
        assert at_risk[entries > 0].min() > count / 110
    tries = np.exp(best_tilts(model, entries)[1]) / levels
    assert tries.min() > 1 - 1e-9 and tries.max() < 4


@settings(max_examples=60, deadline=None)
@given(
    st.floats(0.05, 1),
    st.floats(-30, 30),
    st.floats(-30, 30),
    st.sampled_from([0, 0.1, 1 / 3, 7]),
    st.floats(0, 12),
)
def test_entries_lie_on_bin_edges_before_the_end(alpha, log_x0, log_speed, dt, log_end):
    model = tail(alpha, 10**log_x0, dt=dt, diffusivity=1 if dt else 10**log_speed)
    point = Point.of(model, 10**log_end * model.dt * 0.99 + dt / 50 if dt else 10 ** (20 * log_end))
    entries = ladder(point)
    late = entries[entries > 0]
    assert entries[0] == 0 and (np.diff(entries) >= 0).all()
    assert entries[-1] < min(point.last_clock, LATEST)
    assert (low_edge(bin_of(late) + 1) == late).all()
    if dt:
        assert all(ticks_in(entry * model.dt, model.dt) == entry for entry in late)
        assert (late % 2 == 0).all()
    assert 0 < cost_of(point).nanoseconds < math.inf


@settings(max_examples=30, deadline=None)
@given(
    st.sampled_from([tail(0.05), tail(0.6), tail(0.1, dt=0.05), tail(0.7, dt=1), tail(1, dt=1)]),
    st.integers(0, 700),
    st.integers(1, 700),
    st.integers(1, 3),
)
def test_a_particle_depends_on_its_point_and_number_alone(model, first, count, threads):
    point = Point.of(model, 60, 7)
    part = draw(point, sampler_of(point), first, count, threads)
    whole = simulate(model, 1400, seed=7, t_max=60)[first : first + count]
    pd.testing.assert_frame_equal(part, whole.reset_index(drop=True), check_exact=True)


@pytest.mark.parametrize(
    ("model", "t_max", "entries", "times"),
    [
        (
            tail(0.1),
            None,
            [0.0, 12544.0, 37.0, 458752.0],
            [0.42307436483, 14962.829992, 37.720948302, 703320.44527],
        ),
        (tail(0.1, dt=0.5), 500, [0.0, 58.0, 5.0, 220.0], [0.5, 69.0, 6.0, 236.5]),
    ],
)
def test_revision_1_draws_as_it_always_has(model, t_max, entries, times):
    samples = simulate(model, 4, t_max=t_max)
    assert model.kind.revision == 1 and list(samples.entry) == entries
    assert list(samples.fpt) == pytest.approx(times, rel=1e-9)


@pytest.mark.parametrize("dt", [0, 1])
def test_an_early_end_leaves_no_room_for_entries(dt):
    samples = simulate(tail(0.5, dt=dt), 100, t_max=2 if dt else 1e-9)
    assert (samples.entry == 0).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tail(0.5, length=3), "a second wall"),
        (lambda: tail(0.5, dt=0.1, potential="x"), "a potential"),
        (lambda: tail(0.5, process="levy"), "plain samples reach"),
        (lambda: tail(0.5, 0), "x0 must be greater than 0"),
        (lambda: simulate(tail(0.04), 10), "overflow a float"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("dt", [0, 1])
def test_a_point_for_the_theory_alone_takes_a_smaller_alpha(dt):
    point = Point.of(tail(0.01, dt=dt), sampled=False)
    assert Point.from_identity(point.identity) == point
    assert "_tail_" in point.name and cost_of(point).law_seconds > 0
