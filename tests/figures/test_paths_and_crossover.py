"""The figures of trajectories, of the paper's idea, and of a cut-off's crossover."""

import numpy as np
import pytest

from drawn import lines_of, sweep_data_of, symbols_of
from fptsweep import Model, trajectories
from fptsweep.figures.gallery import drawings
from fptsweep.figures.plots.trajectories import walk_and_flight_paths


@pytest.mark.parametrize("seed", [1, 2])
def test_the_walk_touches_the_wall_and_the_flight_through_its_points_does_not(seed):
    walk, flight = walk_and_flight_paths(seed).axes
    (t, x), (later_t, later_x), _ = lines_of(walk)
    (ticks, places), _ = lines_of(flight)
    assert set(np.diff(x)) == {-1, 1} and x[-1] == 0 < x[:-1].min() and t[-1] % 1
    assert places.min() > 0
    np.testing.assert_array_equal(np.interp(ticks, [*t, *later_t], [*x, *later_x]), places)


def test_a_sweep_draws_true_paths_and_gives_the_continuum_short_ticks(tmp_path):
    sweep = "{name: s, alpha: 0.6, x0: 1, length: 3, dt: [0, 0.125], particles: 0"
    data = sweep_data_of(sweep + ", plots: [{y: trajectories}]}", tmp_path)
    (picture,) = drawings(data)["trajectories"]()
    assert "drawn with" in picture.figure.axes[0].get_title()
    drawn = lines_of(picture, 1)[:5]
    paths = trajectories(Model(0.6, 1, dt=0.125, length=3), 5, max(t[-1] for t, _ in drawn))
    np.testing.assert_allclose(np.hstack(drawn), paths[["t", "x"]].T)
    assert len(np.hstack(symbols_of(picture, "X", 1)).T) == paths.absorbed.sum()


def test_with_a_cutoff_the_fit_waits_for_three_halves_and_the_figure_has_both_slopes(tmp_path):
    sweep = "{name: s, alpha: 0.4, x0: 1, dt: 0.25, step_cutoff: [100, 1e12], particles: 1e5}"
    data = sweep_data_of(sweep, tmp_path)
    reached, early = (row for _, row in data.tables["summary"].iterrows())
    assert reached.verdict == early.verdict == "agrees"
    assert reached.exponent_theory == early.exponent_theory == 1.5
    assert abs(reached.exponent - 1.5) < reached.exponent_high - reached.exponent_low < 0.1
    assert early.fit_status == "tail not reached" and np.isnan(early.exponent)
    assert early.exponent_blind == pytest.approx(2.25, abs=0.15)
    (picture,) = drawings(data)["crossover"]()
    guides = [np.diff(np.log(line)).ravel() for line in lines_of(picture)[-2:]]
    assert [rise / run for run, rise in guides] == pytest.approx([-1.25, -0.5])
