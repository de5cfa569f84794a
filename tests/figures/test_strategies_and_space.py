"""The main figures of search strategies and of targets in space, set against closed forms."""

import numpy as np
import pytest
from scipy.special import betainc, erf

from drawn import legend_of, lines_of, main_picture_of, sweep_data_of, symbols_of
from fptsweep.figures.gallery import drawings
from fptsweep.report.findings import findings
from fptsweep.sweep.jobs.optima import optima


def brownian_mean(rate):
    """Evans and Majumdar's mean under random resets, for x0 = D = 1."""
    return np.expm1(np.sqrt(rate)) / rate


def findings_of(data):
    summary, pairs = data.tables["summary"], data.tables["walk_against_flight"]
    return " ".join(findings(summary, pairs, optima([data.sweep], summary), None))


def test_random_and_sharp_resets_share_the_axis_of_the_time_between_them(tmp_path):
    cases = "[{reset_rate: [0.5, 2, 8]}, {reset_period: [0.2, 0.6, 2]}]"
    data = sweep_data_of(f"{{alpha: 1, x0: 1, particles: 0, cases: {cases}}}", tmp_path)
    picture = main_picture_of(data)
    (interval, random), (period, sharp) = lines_of(picture)
    assert picture.name == "mean" and picture.figure.axes[0].get_xscale() == "log"
    assert legend_of(picture)[:2] == ["resets: random", "resets: sharp"]
    assert random == pytest.approx(brownian_mean(1 / interval), rel=5e-3)
    survival = erf(1 / np.sqrt(4 * np.outer(period, np.arange(0.5, 400) / 400)))
    lifetime = period * survival.mean(axis=1)
    assert sharp == pytest.approx(lifetime / (1 - erf(1 / np.sqrt(4 * period))), rel=5e-3)
    best_random, best_sharp = (star.ravel() for star in symbols_of(picture, "*"))
    assert best_random == pytest.approx([1 / 2.5396, 1.5441], rel=1e-4)
    assert best_sharp == pytest.approx([period[sharp.argmin()], sharp.min()], rel=0.01)
    assert "Δt = 0, is least at r = 2.54, where it is 1.544." in findings_of(data)


def test_the_best_period_with_ticks_is_marked_where_the_table_has_it(tmp_path):
    sweep = "{alpha: 1, x0: 1, dt: 0.125, reset_period: [0.375, 0.625, 1], particles: 0}"
    data = sweep_data_of(sweep, tmp_path)
    (star,) = symbols_of(main_picture_of(data), "*")
    (best,) = optima([data.sweep], data.tables["summary"]).itertuples()
    assert star.ravel() == pytest.approx([best.best, best.mean_theory]) and best.best == 0.5


def test_no_death_is_a_rate_of_zero_on_the_line_of_the_chance_to_arrive(tmp_path):
    sweep = "{alpha: 1, x0: 1, death_rate: [none, 0.5, 1], particles: 0}"
    picture = main_picture_of(sweep_data_of(sweep, tmp_path))
    ((rate, chance),) = lines_of(picture)
    assert picture.name == "absorbed_fraction" and rate[0] == 0
    assert chance == pytest.approx(np.exp(-np.sqrt(rate)), abs=0.01)


def test_the_mean_of_the_fastest_has_logarithmic_axes_and_says_where_it_is_infinite(tmp_path):
    sweep = "{alpha: 0.5, x0: 1, searchers: [1, 1e3, 1e7, 1e12], particles: 0}"
    picture = main_picture_of(sweep_data_of(sweep, tmp_path))
    ((count, mean),), axes = lines_of(picture), picture.figure.axes[0]
    assert axes.get_xscale() == axes.get_yscale() == "log"
    assert mean == pytest.approx(np.pi / 2 / count, rel=0.01)  # the density at time 0 is 2/π
    assert "infinite at 1 further point" in picture.caption and not symbols_of(picture, "*")


def test_a_walk_finds_a_sphere_at_any_alpha_and_a_flight_has_its_limit(tmp_path):
    cases = "[{process: compounded}, {process: levy, dt: 0.1, t_max: 5}]"
    sweep = f"{{dimension: 3, radius: 1, x0: 2, alpha: [0.4, 0.9], particles: 500, cases: {cases}}}"
    data = sweep_data_of(sweep, tmp_path)
    picture = main_picture_of(data)
    (_, walk), (alpha, flight) = lines_of(picture)
    assert picture.name == "absorbed_fraction" and walk == pytest.approx(0.5)
    assert flight == pytest.approx(betainc(1.5 - alpha, alpha, 0.25), abs=2e-3)
    assert len(symbols_of(picture, "s")) == 1 and legend_of(picture)[1].endswith("= 5")
    (exponents,) = drawings(data)["exponent"]()
    ((alpha, exponent),) = lines_of(exponents)  # the flight's 3/2 belongs to the half-line
    assert exponent == pytest.approx(1 + 0.5 / alpha)


def test_a_mean_that_falls_to_the_end_of_its_line_has_no_star(tmp_path):
    cell = "dimension: 3, length: 1, right: reflecting, x0: 0.8, radius: [0.001, 0.02, 0.5]"
    picture = main_picture_of(sweep_data_of(f"{{alpha: 1, {cell}, particles: 0}}", tmp_path))
    ((radius, mean),) = lines_of(picture)
    assert mean == pytest.approx((1 / radius - 1 / 0.8) / 3 + (radius**2 - 0.64) / 6, rel=0.03)
    assert not symbols_of(picture, "*")


def test_a_line_against_the_dimension_passes_through_every_whole_number(tmp_path):
    sweep = "{dimension: [2, 6], length: 1, x0: 0, alpha: 1, particles: 0}"
    ((dimension, mean),) = lines_of(main_picture_of(sweep_data_of(sweep, tmp_path)))
    assert dimension.tolist() == [2, 3, 4, 5, 6] and mean == pytest.approx(0.5 / dimension)


def test_a_stepped_flight_with_no_law_is_drawn_over_its_limit(tmp_path):
    ball = "dimension: 3, length: 1, x0: [0, 0.8]"
    sweep = f"{{process: levy, dt: 0.01, alpha: 1, {ball}, particles: 200}}"
    picture = main_picture_of(sweep_data_of(sweep, tmp_path))
    ((start, mean),) = lines_of(picture)
    assert mean == pytest.approx((1 - start**2) / 6, rel=5e-3) and "limit" in legend_of(picture)[1]


def test_the_open_plane_shows_its_first_decades_and_its_last_time(tmp_path):
    sweep = "{dimension: 2, radius: 1, x0: 2, alpha: 1, particles: 2e4}"
    data = sweep_data_of(sweep, tmp_path)
    assert "No exponent was fitted at 1 point, since in the open plane" in findings_of(data)
    picture = main_picture_of(data)
    picture.figure.draw_without_rendering()
    ((t, survival),), axes = lines_of(picture), picture.figure.axes[0]
    late = t > 1e30
    assert survival[late] == pytest.approx(2 * np.log(2) / np.log(t[late]), rel=0.02)
    places = (axes.transData - axes.transAxes).transform([[0.1, 1], [1e3, 1], [1e290, 1]])[:, 0]
    assert t[-1] > 1e299 and places[1] - places[0] > 0.15 and places[2] < 1
