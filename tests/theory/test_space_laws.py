"""The laws between spheres and under forces that die out, against methods of their own."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, linalg, special

import spheres
from fptsweep import Model, NoExactLawError, cdf, density, mean_fpt, survival, tail_amplitude
from fptsweep.model import FIELDS
from fptsweep.theory.functions import law_of
from fptsweep.theory.half_line import tail_exponent

with (Path(__file__).parents[1] / "data" / "space.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))
BARRIER = "3*exp(-2*(x-2)^2)"


def barrier(x):
    return 3 * np.exp(-2 * (x - 2) ** 2)


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: ",".join(filter(None, row.values())))
def test_reference_values(row):
    model = Model(**{key: value for key, value in row.items() if key in FIELDS and value})
    found = {
        "survival": lambda: survival(model, float(row["t"])),
        "escaped_share": lambda: survival(model, math.inf),
        "mean": lambda: mean_fpt(model),
        "decay_rate": lambda: law_of(model).decay_rate,
    }
    assert found[row["quantity"]]() == close(float(row["value"]), float(row["rel_tol"]))


@pytest.mark.parametrize(("dimension", "alpha"), [(2, 0.2), (2, 1), (4, 0.9), (5, 0.1), (10, 0.6)])
def test_the_law_outside_a_sphere_is_webers_transform(dimension, alpha):
    model = Model(alpha, 0.9, diffusivity=2.5, dimension=dimension, radius=0.3)
    t = np.array([10, 1e3, 1e7])
    exact = [spheres.weber_survival(model, time) for time in t]
    assert law_of(model).yet_to_arrive(t) == close(exact, 1e-7)
    assert cdf(model, math.inf) == close(3.0 ** (2 - dimension), 1e-12)


def test_the_survival_in_the_plane_falls_as_one_over_the_logarithm_to_the_end_of_the_floats():
    for alpha in (0.05, 0.5, 1):
        # To within a factor 1 + O(1/ln² t), S is 2 ln(x0/a)/(ln(4τ/a²) − 2γ), with τ^α = t exp(γ).
        model, t = Model(alpha, 3, dimension=2, radius=1), 1e300
        log = (math.log(t) + np.euler_gamma) / alpha + math.log(4) - 2 * np.euler_gamma
        assert survival(model, t) == close(2 * math.log(3) / log, 1e-5)
        assert math.isnan(tail_exponent(model)) and mean_fpt(model) == math.inf


@pytest.mark.parametrize("dimension", [2, 3, 6, 10])
@pytest.mark.parametrize(
    "walls",
    [{}, {"radius": 0.4}, *({"radius": 0.4, side: "reflecting"} for side in ("left", "right"))],
    ids=str,
)
def test_the_law_of_a_ball_or_a_shell_is_a_bessel_series(dimension, walls):
    model = Model(0.65, 1.1, diffusivity=0.7, length=2, dimension=dimension, **walls)
    rates, weights = spheres.bessel_modes(model)
    t = np.array([0.05, 1, 60]) / min(rates[0] ** model.alpha, 1)
    exact = spheres.survival_of_modes(model, rates, weights, t)
    assert law_of(model).survival_by_wall(t) == close(exact, 1e-9)
    assert law_of(model).decay_rate == close(0.7 * rates[0] ** 0.65, 1e-10)


@pytest.mark.parametrize(
    ("keys", "energy", "end"),
    [
        ({"dimension": 2, "length": 3, "potential": BARRIER}, barrier, 3),
        ({"dimension": 3, "length": 3, "potential": "x^2", "x0": 0}, np.square, 3),
        ({"dimension": 7, "radius": 0.5, "length": 3, "potential": BARRIER}, barrier, 3),
        ({"dimension": 3, "radius": 0.5, "potential": "x^2/2"}, lambda x: x * x / 2, 8),
    ],
    ids=["disc", "centre of a ball", "shell", "well"],
)
def test_a_radial_potential_has_the_law_of_finite_volumes(keys, energy, end):
    model, t = Model(**{"alpha": 0.7, "x0": 1} | keys), np.array([0.3, 2, 8])
    coarse, fine = (
        spheres.survival_of_modes(model, *spheres.finite_volume_modes(model, energy, end, cells), t)
        for cells in (450, 900)
    )
    assert survival(model, t) == close(fine + (fine - coarse) / 3, 1e-6)


def test_a_logarithmic_potential_takes_dimensions_away():
    plane = Model(0.6, 1, length=3, right="reflecting", dimension=2, radius=0.01)
    space, t = replace(plane, dimension=9, potential="7*log(x)"), [0.01, 1, 100]
    assert survival(space, t) == close(survival(plane, t), 1e-6)


@pytest.mark.parametrize("dimension", [2, 3, 8])
def test_a_faint_force_that_dies_out_leaves_the_law_of_open_space(dimension):
    free, t = Model(0.7, 2, dimension=dimension, radius=1), np.array([0.01, 1, 1e3, 1e12])
    forced = replace(free, potential="1e-8*exp(-x)")
    assert density(forced, t) == close(density(free, t), 1e-6)


@pytest.mark.parametrize(
    ("dimension", "potential", "energy"),
    [
        (3, None, lambda x: 0),
        (10, None, lambda x: 0),
        (3, "-2/x", lambda x: -2 / x),
        (6, BARRIER, barrier),
    ],
)
def test_the_tail_outside_a_sphere_is_set_by_its_capacity(dimension, potential, energy):
    model = Model(0.8, 2.5, diffusivity=3, dimension=dimension, radius=1, potential=potential)

    def resistance(start):
        return integrate.quad(lambda x: math.exp(energy(x)) / x ** (dimension - 1), start, np.inf)[
            0
        ]

    order, arriving = dimension / 2 - 1, resistance(2.5) / resistance(1)
    brownian = (1 - arriving) / (2 * order * resistance(1) * 4**order * math.gamma(order + 1))
    moments = order / model.alpha
    amplitude = brownian * math.gamma(1 + moments) / math.gamma(1 + order) / 3**moments
    assert cdf(model, math.inf) == close(arriving, 1e-6)
    assert tail_exponent(model) == close(1 + moments, 1e-15)
    assert tail_amplitude(model) == close(amplitude, 1e-6)
    assert law_of(model).yet_to_arrive(np.array([1e26])) == close(amplitude / 1e26**moments, 1e-6)


def test_a_force_that_dies_out_changes_the_amplitude_and_not_the_exponent():
    free = Model(0.6, 2.5, diffusivity=2)
    forced = replace(free, potential=f"5+{BARRIER}", beta=2)
    gain = integrate.quad(lambda x: math.exp(2 * barrier(x)), 0, 2.5)[0] / 2.5
    assert tail_exponent(forced) == tail_exponent(free)
    assert tail_amplitude(forced) == close(gain * tail_amplitude(free), 1e-6)


@pytest.mark.parametrize("steps", [{}, {"steps": "pareto"}, {"step_cutoff": 50}], ids=str)
def test_a_lattice_under_a_force_that_dies_out_tends_to_its_amplitude(steps):
    model = Model(0.6, 2.5, dt=0.1, potential=BARRIER, **steps)
    tail = tail_amplitude(model) * 1e20 ** (1 - tail_exponent(model))
    assert survival(model, 1e20) == close(tail, 1e-6)


def test_a_lattice_under_a_force_that_dies_out_has_the_law_of_its_matrix():
    model, sites = Model(0.9, 1, dt=0.05, potential=BARRIER), 1000
    energy = barrier(model.dx * np.arange(sites + 2))
    up = special.expit((energy[:-2] - energy[2:]) / 2)
    values, shapes = linalg.eigh_tridiagonal(np.zeros(sites), np.sqrt(up[:-1] * (1 - up[1:])))
    # The far wall of the matrix takes no part in the arrivals at the left one, so early on.
    weight, start = (
        np.cumprod(np.append(1, np.sqrt(up[:-1] / (1 - up[1:])))),
        int(model.start_site) - 1,
    )
    left = shapes[start] * shapes[0] * (1 - up[0]) / (1 - values) / weight[start]
    ticks = np.array([1, 10, 100])
    arrived = left @ (1 - (1 - (1 - values[:, None]) ** 0.9) ** ticks)
    assert cdf(model, 0.05 * ticks) == close(arrived, 1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"potential": "x^2/2"},
        {"dt": 0.1, "length": 4, "right": "reflecting"},
        {"process": "levy", "length": 4},
        {"process": "levy", "target": "point"},
    ],
    ids=str,
)
def test_in_one_dimension_the_radius_moves_the_left_wall(keys):
    moved = keys | {"potential": keys.get("potential") and "(x-3)^2/2"}
    moved["length"] = keys.get("length") and keys["length"] + 3
    t = [0.5, 5]
    assert survival(Model(0.7, 4, radius=3, **moved), t) == close(
        survival(Model(0.7, 1, **keys), t), 1e-7
    )


def test_only_a_power_law_has_an_amplitude():
    assert tail_amplitude(Model(0.7, 4, radius=3)) == tail_amplitude(Model(0.7, 1))
    for keys in (
        {"dimension": 2},
        {"dimension": 3, "length": 5},
        {"dimension": 3, "process": "levy", "dt": 0.1},
    ):
        with pytest.raises(NoExactLawError, match="only for a power-law tail"):
            tail_amplitude(Model(0.7, 4, radius=3, **keys))


@pytest.mark.parametrize(
    ("alpha", "dimension", "x0"), [(0.15, 2, 0.3), (0.5, 3, 0), (0.9, 10, 0.8)]
)
def test_the_flight_in_a_ball_has_the_modes_of_jacobi_polynomials(alpha, dimension, x0):
    """This is Galerkin's method in the basis of Dyda, Kuznetsov and Kwaśnicki."""
    b, n = dimension / 2 - 1, np.arange(120)

    def basis_and_weights(power):
        y, weights = special.roots_jacobi(130, power, b)
        return special.eval_jacobi(n[:, None], alpha, b, y), weights / 2**power

    (once, w1), (twice, w2) = basis_and_weights(alpha), basis_and_weights(2 * alpha)
    factors = 4**alpha * special.poch(n + 1, alpha) * special.poch(b + 1 + n, alpha)
    mass = (twice * w2) @ twice.T
    times, shapes = linalg.eigh(mass, np.diag(factors * (once**2 @ w1)))
    at_start = (1 - x0**2) ** alpha * special.eval_jacobi(n, alpha, b, 2 * x0**2 - 1)
    weights = (at_start @ shapes) * ((once @ w1) @ shapes) / times
    t = times[-1] * np.array([4, 20])
    model = Model(alpha, x0, "levy", length=1, dimension=dimension)
    assert survival(model, t) == close(weights @ np.exp(-t / times[:, None]), 1e-5)
    assert integrate.quad(lambda t: survival(model, t), 0, np.inf)[0] == close(
        mean_fpt(model), 1e-6
    )
