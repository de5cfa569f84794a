"""The tables that the fits interpolate, against the theory's own laws."""

import numpy as np
import pytest

from fptsweep import Model, simulate, survival
from fptsweep.measured.fitting.box_modes import box_hazards
from fptsweep.measured.fitting.tables import geometry_table, half_line_table
from fptsweep.measured.geometry import Geometry


@pytest.mark.parametrize("process", ["compounded", "levy"])
def test_the_half_lines_table(process):
    log_tau, alphas = np.linspace(-8, 35, 97), np.array([0.05, 0.23, 0.51, 0.997])
    table = half_line_table(process).curves(alphas)(np.arange(4), np.tile(log_tau, (4, 1)))
    exact = [survival(Model(alpha, 1, process), np.exp(log_tau)) for alpha in alphas]
    assert np.exp(-table) == pytest.approx(np.array(exact), abs=1e-5)
    assert table == pytest.approx(-np.log(exact), rel=1e-3)


@pytest.mark.parametrize("process", ["compounded", "levy"])
@pytest.mark.parametrize(("alpha", "far"), [(0.3, 1), (0.8, 20)])
def test_the_sum_over_a_boxs_modes(process, alpha, far):
    t = np.geomspace(0.01, 10, 12)
    exact = survival(Model(alpha, 1, process, length=1 + far), t)
    assert np.exp(-box_hazards(process, alpha, np.array([far]), t)[0]) == pytest.approx(
        exact, abs=1e-5
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"x0": 1, "length": 3, "right": "reflecting"},
        {"x0": 2.5, "length": 3, "left": "reflecting"},
        {"x0": 2, "length": 3},
        {"x0": 2, "potential": "-x/4", "beta": 2},
    ],
    ids=["right reflects", "left reflects", "both absorb", "some escape"],
)
def test_a_stated_geometrys_table(keys):
    model, t = Model(0.57, diffusivity=3, **keys), np.geomspace(1e-3, 30, 20)
    curves = geometry_table("compounded", Geometry.of(keys)).curves(np.array([0.57]))
    table = curves(np.zeros(1, dtype=int), np.log(t / model.time_scale)[None])[0]
    assert np.exp(-table) == pytest.approx(survival(model, t), abs=1e-4)


def test_a_flights_reflecting_wall_is_the_absorbing_ones_mirror_image():
    """The bound is 4 standard errors, and the box of the same size that absorbs at both ends fails it."""
    keys, times = {"x0": 1, "length": 2, "right": "reflecting"}, np.array([0.3, 1, 3])
    samples = simulate(Model(0.4, process="levy", dt=0.002, **keys), 4000).fpt.to_numpy()
    curves = geometry_table("levy", Geometry.of(keys)).curves(np.array([0.4]))
    table = np.exp(-curves(np.zeros(1, dtype=int), np.log(times)[None])[0])
    measured = (samples[:, None] > times).mean(axis=0)
    assert measured == pytest.approx(table, abs=0.032)
    assert measured != pytest.approx(survival(Model(0.4, 1, "levy", length=2), times), abs=0.032)
