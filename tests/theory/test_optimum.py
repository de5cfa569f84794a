"""The least mean over a key, against published values, closed forms and plain enumeration."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fptsweep import InputError, Model, mean_fpt, optimal_alpha, optimum
from fptsweep.numerics.minimum import Search


def test_evans_and_majumdars_best_rate_is_found_in_a_range_whose_end_has_no_law():
    rate, mean = optimum(Model(1, 1), "reset_rate", 1e-3, 1e7)
    assert rate == pytest.approx(2.5396, abs=5e-5)
    assert mean == pytest.approx(math.expm1(math.sqrt(rate)) / rate, rel=1e-9)


def test_a_flight_from_the_wall_is_best_reset_in_a_quarter_of_its_ticks():
    """Kuśmierz, Majumdar, Sabhapandit and Schehr's mean, 1/(√p − p), is least at p = ¼."""
    best = optimum(Model(0.3, 0, process="levy", dt=1), "reset_rate", 0.01, 10)
    assert best == pytest.approx((-math.log(0.75), 4), rel=1e-6)


def test_the_best_alpha_is_found_beside_infinite_means_or_at_an_end():
    assert optimum(Model(1, 0.04), "alpha", 0.01, 1)[0] == pytest.approx(optimal_alpha(0.04))
    assert optimum(Model(1, 2), "alpha", 0.01, 1) == (0.01, mean_fpt(Model(0.01, 2)))


def test_a_best_period_is_the_best_whole_number_of_ticks():
    means = {k / 10: mean_fpt(Model(0.6, 2, dt=0.1, reset_period=k / 10)) for k in range(1, 41)}
    best = min(means, key=means.get)
    assert optimum(Model(0.6, 2, dt=0.1), "reset_period", 0.05, 4.04) == (best, means[best])


def test_no_value_beats_the_optimum_of_a_lattice_whose_mean_jumps():
    def lattice(alpha):
        return Model(alpha, 0.15, dt=0.02, length=0.7, right="reflecting")

    alpha, mean = optimum(lattice(0.8), "alpha", 0.6, 1)
    assert mean == mean_fpt(lattice(alpha))
    assert mean <= min(mean_fpt(lattice(a)) for a in np.linspace(0.6, 1, 41)) * (1 + 1e-7)


@given(st.floats(0.1, 0.4), st.floats(0.6, 0.9), st.floats(1e-4, 0.01), st.booleans())
def test_the_lower_of_two_minima_is_found_however_slightly_lower(first, second, gap, swapped):
    lower, higher = (second, first) if swapped else (first, second)
    search = Search(
        lambda x: min((x - lower) ** 2, gap + (x - higher) ** 2), lambda _: (0, 1), False
    )
    assert search.least(0, 1, 33)[0] == pytest.approx(lower, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("diffusivity", 0.1, 1), "infinite for every diffusivity"),
        (("reset_rte", 0.1, 1), 'Did you mean "reset_rate"'),
        (("process", 0.1, 1), "numeric key"),
        (("reset_rate", 0, 1), "reset_rate must be"),
        (("reset_rate", 2, 1), "low must be below high"),
        (("searchers", 1, 2.5), "searchers must be"),
        (("length", 0.5, 3), "x0"),
    ],
)
def test_a_range_with_no_least_mean_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        optimum(Model(0.6, 1), *arguments)
