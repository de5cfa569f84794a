"""What the paper's figures show, read back from their artists and set against closed forms."""

import numpy as np
import pytest
import yaml
from scipy.integrate import quad
from scipy.special import gamma

from drawn import lines_of, sweep_data_of, symbols_of
from fptsweep.figures.plots import paper
from fptsweep.sweep.config.reading import PAPER_SWEEP


def half_line_density(alpha, t, x0=2):
    """The sine transform of the walk's modes."""

    def mode(k):
        return k ** (2 * alpha - 1) * np.exp(-t * k ** (2 * alpha)) if k else 0.0

    near = quad(lambda k: mode(k) * np.sin(k * x0), 0, 1)[0]
    return 2 / np.pi * (near + quad(mode, 1, np.inf, weight="sin", wvar=x0)[0])


def test_the_embedding_shows_one_walk_by_step_and_in_time():
    by_step, in_time = paper.embedding(seed=1).axes
    (steps, sites), (t, same_sites) = lines_of(by_step)[0], lines_of(in_time)[0]
    assert sites.tolist() == same_sites.tolist() and sites[-1] == 0 < sites[:-1].min()
    assert set(np.diff(sites)) <= {-1, 0, 1} and steps.tolist() == list(range(len(sites)))
    even = np.repeat([1 / 3, 1 / 8, 1, 1 / 4], [3, 8, 1, 4])  # a tick's steps share its time
    assert np.diff(t) == pytest.approx(even[: len(t) - 1]) and 3 < t[-1] < 4


def test_the_densities_between_two_walls_are_their_sine_series():
    panels = paper.interval_density().axes
    for axes, (t, length) in zip(panels, [(0.5, 2), (0.5, 4), (1, 2), (1, 4)], strict=True):
        assert axes.get_title() == f"$L = {length}$,  $t = {t}$"
        k = np.arange(1, 400)[:, None] * np.pi / length
        for alpha, (x, density) in zip((0.4, 0.6, 1), lines_of(axes), strict=True):
            modes = np.sin(k * x) * np.sin(k * length / 2) * np.exp(-t * k ** (2 * alpha))
            assert density == pytest.approx(2 / length * modes.sum(axis=0), abs=1e-6)


def test_the_laws_on_the_half_line_are_their_sine_transforms():
    top, bottom = paper.half_line_laws().axes
    curves = zip((0.2, 0.4, 0.6, 0.8, 1), lines_of(top), lines_of(bottom), strict=True)
    for alpha, (t, survival), (_, density) in curves:
        for place in (25, 100, 250):
            assert density[place] == pytest.approx(half_line_density(alpha, t[place]), rel=1e-5)
        assert 1 - survival[-1] == pytest.approx(np.trapezoid(density, t), abs=1e-4)


def test_the_means_are_their_closed_form_with_a_dot_at_each_least_value():
    (axes,) = paper.mean_fpt().axes
    means = zip((0.04, 0.2, 1, 5, 25), lines_of(axes), symbols_of(axes), strict=True)
    for x0, (alpha, mean), dot in means:
        assert mean == pytest.approx(x0 ** (2 * alpha) * np.sinc(alpha) * gamma(1 - 2 * alpha))
        assert dot.ravel() == pytest.approx([alpha[mean.argmin()], mean.min()], abs=1e-3)


def test_the_walk_lies_on_its_steeper_tail_and_the_flight_on_three_halves(tmp_path):
    sweep = yaml.dump(PAPER_SWEEP | {"particles": 200_000, "t_max": 250})
    figure = paper.walk_against_flight(sweep_data_of(sweep, tmp_path).tables["curves"])
    for alpha, axes in zip(PAPER_SWEEP["alpha"], figure.axes, strict=True):
        _, (t, continuum), asymptote, *_ = lines_of(axes)
        assert continuum[100] == pytest.approx(half_line_density(alpha, t[100]), rel=1e-5)
        assert asymptote[1, -1] == pytest.approx(continuum[-1], rel=0.01)
        for marker, exponent in (("o", 1 + 0.5 / alpha), ("s", 1.5)):
            ((times, measured),) = symbols_of(axes, marker)
            slope = np.polyfit(*np.log([times[times > 15], measured[times > 15]]), 1)[0]
            assert -slope == pytest.approx(exponent, abs=0.12)
