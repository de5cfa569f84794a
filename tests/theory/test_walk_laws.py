"""The exact laws against reference values, closed forms and other algorithms."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

import fptsweep
from fptsweep import Model, NoExactLawError, density, mean_fpt, position_density, survival
from fptsweep.model import FIELDS
from fptsweep.theory.discretisation import continuum_gap, continuum_of
from fptsweep.theory.functions import law_of


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def reference(name):
    with (Path(__file__).parents[1] / "data" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def model_of(row):
    return Model(**{key: value for key, value in row.items() if key in FIELDS and value})


@pytest.mark.parametrize(
    "row", reference("survival"), ids=lambda row: ",".join(list(row.values())[:10])
)
def test_reference_curves(row):
    model, t, tolerance = model_of(row), float(row["t"]), float(row["rel_tol"])
    assert survival(model, t) == close(float(row["survival"]), tolerance)
    if row["density"]:
        assert density(model, t) == close(float(row["density"]), tolerance)


def test_reference_means():
    for row in reference("mean"):
        assert mean_fpt(model_of(row)) == close(float(row["mean"]), 1e-10)
    for row in reference("optimal_alpha"):
        best = fptsweep.optimal_alpha(float(row["x0"]))
        assert best == close(float(row["alpha"]), 1e-10)
        assert mean_fpt(Model(best, row["x0"])) == close(float(row["mean"]), 1e-10)
    for x0, mean in ((1, 0.9019080126528065), (2, 1.4252045655377997)):  # OEIS A249418, A250719
        assert mean_fpt(Model(1, x0, potential="x^2/2")) == close(mean, 1e-8)


def test_the_best_alpha_of_an_array():
    rows = reference("optimal_alpha")
    starts, best = (np.array([float(row[key]) for row in rows]) for key in ("x0", "alpha"))
    assert fptsweep.optimal_alpha(starts.reshape(2, -1)) == close(best.reshape(2, -1), 1e-10)
    assert np.isnan(fptsweep.optimal_alpha([0.2, 0.6])).tolist() == [False, True]
    assert fptsweep.optimal_alpha([]).shape == (0,)
    assert type(fptsweep.optimal_alpha("0.2")) is float
    for wrong in ([0.2, -1], [0.2, math.nan], [[0.1], [0.1, 0.2]], None):
        with pytest.raises(fptsweep.InputError, match="x0 must be"):
            fptsweep.optimal_alpha(wrong)


@pytest.mark.parametrize(
    "model",
    [
        Model(0.5, 1),
        Model(0.5, 1, dt=0.1),
        Model(0.2, 1, "levy", 0.1),
        Model(0.3, 1, potential="-x"),
    ],
)
def test_means_that_diverge(model):
    assert mean_fpt(model) == math.inf


def test_closed_forms_over_sixty_decades():
    t = np.geomspace(1e-30, 1e30, 121)
    model = Model(0.5, 3, diffusivity=2)
    assert survival(model, t) == close(2 / np.pi * np.arctan(1.5 / t), 1e-12)
    assert density(model, t) == close(3 / np.pi / (t * t + 2.25), 1e-11)
    assert density(Model(0.3, 2), 0) == close(
        2 / np.pi * special.gamma(0.6) * np.sin(0.3 * np.pi) / 2**0.6, 1e-11
    )
    x = np.geomspace(1e-6, 1e5, 23)
    images = 16 * 3 * x / np.pi / ((16 + (x - 3) ** 2) * (16 + (x + 3) ** 2))
    assert position_density(model, x, 2) == close(images, 1e-9)


@settings(max_examples=30)
@given(st.floats(0.55, 0.999), st.floats(0.01, 3))
def test_the_convergent_series(alpha, z):
    with mpmath.workdps(60):
        a, z = mpmath.mpf(alpha), mpmath.mpf(min(z, 2 * alpha))
        terms = (
            (-1) ** k
            * mpmath.gamma((2 * k + 1) / (2 * a))
            * z ** (2 * k + 1)
            / mpmath.factorial(2 * k + 1)
            for k in range(300)
        )
        assert survival(Model(alpha, float(z)), 1) == close(
            float(sum(terms) / (mpmath.pi * a)), 1e-11
        )


@settings(max_examples=40)
@given(
    st.floats(0.05, 0.999),
    st.floats(0.01, 50),
    st.sampled_from([("compounded", 0), ("compounded", 0.1), ("levy", 0)]),
)
def test_curves_stay_positive_into_their_tails(alpha, x0, kind):
    model, t = Model(alpha, x0, *kind), np.geomspace(1e-4, 1e13, 69)
    curve, rate = survival(model, t), density(model, t)
    assert ((curve > 0) & (curve <= 1)).all() and (rate >= 0).all() and (rate[t > 1e3] > 0).all()
    power = 0.5 if model.process == "levy" else 0.5 / alpha
    assert curve[-1] == close(fptsweep.tail_amplitude(model) * t[-1] ** -power, 1e-4)
    if kind == ("compounded", 0):
        lower, upper = fptsweep.survival_bounds(model, t)
        assert (lower <= curve * (1 + 1e-11)).all() and (curve <= upper * (1 + 1e-11)).all()


@pytest.mark.parametrize(
    "model",
    [
        Model(0.07, 2, "levy"),
        Model(0.75, 2, "levy"),
        Model(0.1, 1e-5, length=2),
        Model(0.4, 1, potential="-x^2"),
    ],
    ids=repr,
)
def test_density_and_capped_mean_are_the_survivals_integrals(model):
    u = np.linspace(-25, math.log(3), 2001)
    t = np.exp(u)
    assert integrate.simpson(t * density(model, t), x=u) == close(1 - survival(model, 3), 1e-6)
    assert integrate.simpson(t * survival(model, t), x=u) == close(
        law_of(model).capped_mean(3), 1e-6
    )


def test_the_flight_joins_diffusion_at_alpha_1():
    t = np.geomspace(0.01, 1e6, 17)
    assert survival(Model(1 - 1e-7, 2, "levy"), t) == close(special.erf(t**-0.5), 1e-5)


def test_constant_drift_at_alpha_1_has_the_inverse_gaussian_law():
    for x0, v in ((2, 1), (2, -3), (10, 20), (1e-6, 1)):
        t = np.geomspace(x0**2 / 400, 200 / v**2, 25) if v < 20 else np.linspace(0.4, 1.2, 9)
        exact = x0 / np.sqrt(4 * np.pi * t**3) * np.exp(-((x0 - v * t) ** 2) / (4 * t))
        assert density(Model(1, x0, potential=f"{v}*x"), t) == close(exact, 1e-7)


def test_the_harmonic_well_at_alpha_1():
    t, x = np.geomspace(1e-3, 300, 30), np.linspace(0.1, 4, 9)
    for x0 in (1e-6, 2, 12):
        exact = special.erf(x0 / np.sqrt(2 * np.expm1(2 * t)))
        assert survival(Model(1, x0, potential="x^2/2"), t) == close(exact, 1e-6)
    mean, variance = 2 * math.exp(-0.7), -math.expm1(-1.4)
    images = np.exp(-((x - mean) ** 2) / (2 * variance)) - np.exp(
        -((x + mean) ** 2) / (2 * variance)
    )
    assert position_density(Model(1, 2, potential="x^2/2"), x, 0.7) == close(
        images / math.sqrt(2 * math.pi * variance), 1e-6
    )


def test_a_barrier_of_20():
    model = Model(1, 2, length=2, right="reflecting", potential="sin(pi*x/2)^2", beta=20)

    def boltzmann(x, sign):
        return math.exp(sign * 20 * math.sin(math.pi * x / 2) ** 2)

    mean = integrate.dblquad(
        lambda y, x: boltzmann(x, 1) * boltzmann(y, -1), 0, 2, lambda x: x, 2, epsrel=1e-10
    )[0]
    assert mean_fpt(model) == close(mean, 1e-6)
    for alpha in (0.1, 0.6):  # one mode holds all but 1e-8 of the walkers
        assert survival(replace(model, alpha=alpha), 3 * mean**alpha) == close(math.exp(-3), 1e-6)


def test_the_intervals_position_density_is_the_sine_series():
    x, k = np.linspace(0.1, 3.9, 20), np.arange(1, 20_000)[:, None] * np.pi / 4
    series = (np.exp(-0.5 * k**0.8) * np.sin(k) * np.sin(k * x)).sum(axis=0) / 2
    assert position_density(Model(0.4, 1, length=4), x, 0.5) == close(series, 1e-9)
    assert position_density(Model(0.4, 1, length=4), [-1, 0, 4, 5], 0.5).tolist() == [0] * 4


@settings(max_examples=40)
@given(
    st.sampled_from([0.4, 0.55, 0.8, 1]),
    st.floats(0.2, 1.9),
    st.sampled_from([{}, {"left": "reflecting"}, {"right": "reflecting"}]),
    st.sampled_from([None, "cos(3*x)", "2*x", "-x^2"]),
)
def test_lattices_against_powers_of_their_matrix(alpha, x0, walls, potential):
    model = Model(alpha, x0, dt=0.1, length=3, potential=potential, **walls)
    last, start = int(model.last_site), int(model.start_site)
    x = np.minimum(np.arange(last + 1) * model.dx, 3)
    w = np.exp(
        -{None: 0 * x, "cos(3*x)": np.cos(3 * x), "2*x": 2 * x, "-x^2": -x * x}[potential] / 2
    )
    up = np.concatenate([[0.5], w[2:] / (w[2:] + w[:-2]), [0.5]])
    step = np.diag(up[:-1], 1) + np.diag(1 - up[1:], -1)
    step[0, 0] = step[last, last] = 0.5
    live = np.arange(model.exits[0], last + 1 - model.exits[1])
    values, vectors = np.linalg.eig(np.eye(len(live)) - step[np.ix_(live, live)])
    loss = (vectors * values.real**alpha @ np.linalg.inv(vectors)).real
    row = start - live[0]
    for ticks in (1, 8, 41):
        mass = np.linalg.matrix_power(np.eye(len(live)) - loss, ticks)[row]
        assert survival(model, ticks * 0.1 + 0.05) == pytest.approx(mass.sum(), abs=1e-11)
        assert position_density(model, live * model.dx, ticks * 0.1) * model.dx == pytest.approx(
            mass, abs=1e-11
        )
    assert mean_fpt(model) == close(0.1 * np.linalg.inv(loss)[row].sum(), 1e-9)
    assert density(model, 0.05) == pytest.approx(loss[row].sum() / 0.1, abs=1e-10)


def test_the_half_line_lattices_mean():
    model = Model(0.3, 0.2, dt=0.25)
    j = model.start_site

    def smooth(angle):  # the integrand over angle^(−2α)
        half = np.sinc(angle / (2 * np.pi)) / 2
        return j * np.sinc(j * angle / np.pi) * np.cos(angle / 2) / half * (2 * half**2) ** -0.3

    exact = integrate.quad(smooth, 0, np.pi, weight="alg", wvar=(-0.6, 0))[0] * 0.25 / np.pi
    assert mean_fpt(model) == close(exact, 1e-9)


@pytest.mark.parametrize(
    "domain", [{"length": 3, "potential": "cos(3*x)"}, {"potential": "x^2/2"}, {"potential": "-x"}]
)
def test_the_lattice_converges_to_the_continuum_but_not_with_the_papers_weights(domain):
    models = [Model(0.6, 1, dt=dt, **domain) for dt in (0.04, 0.01, 0.0025)]
    gaps = [continuum_gap(model, 10_000, at_sites=True) for model in models]
    assert gaps[0] > 3 * gaps[1] > 9 * gaps[2]
    t = np.array([0.5, 2])
    limit = survival(continuum_of(models[-1], at_sites=True), t)
    assert np.abs(survival(models[-1], t) - limit).max() < 1e-3
    assert np.abs(survival(replace(models[-1], beta=2), t) - limit).max() > 0.05  # exp(−βV)


def test_arrays_keep_their_shape():
    model = Model(0.6, 2, dt=0.125)
    assert survival(model, [[0, 0.1], [0.125, np.inf]]).tolist() == [
        [1, 1],
        [survival(model, 0.2), 0],
    ]
    assert density(model, []).shape == (0,)
    assert position_density(model, np.ones((3, 1)), [1, 2]).shape == (3, 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: position_density(Model(0.5, 1, "levy"), 1, 1),
        lambda: fptsweep.optimal_alpha(0.6),
    ],
)
def test_no_other_models_law_is_returned(call):
    with pytest.raises(NoExactLawError):
        call()
