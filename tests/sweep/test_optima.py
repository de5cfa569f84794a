"""The table `optima`."""

import math

import pytest

from drawn import stored_study
from fptsweep import Model, mean_fpt, optimal_alpha

SWEEPS = """
- {name: rate, alpha: 1, x0: [1, 2], reset_rate: [0.1, 1, 10], particles: 0}
- {name: index, alpha: [0.05, 0.25, 0.45, 0.6], x0: [0.04, 1], particles: 0}
- {name: no mean, alpha: [0.6, 0.7], x0: 1, particles: 0}
- {name: sites, alpha: [0.6, 0.8, 1], x0: 0.3, length: 1, dt: 0.01, particles: 0}
- name: tilt
  alpha: 1
  x0: 0.5
  length: 1
  potential: "(low - 2)^2 * (x - 0.5)^2"
  parameters: {low: [0.5, 1.5, 4]}
  particles: 0
"""


@pytest.fixture(scope="module")
def optima(tmp_path_factory):
    return stored_study(SWEEPS, tmp_path_factory.mktemp("optima")).optima.set_index("sweep")


def test_each_line_has_its_best_rate_between_the_swept_ones(optima):
    rows = optima.loc["rate"]
    assert list(rows.key) == ["reset_rate"] * 2 and not rows.at_end.any()
    assert list(rows.best * rows.x0**2) == pytest.approx([2.5396] * 2, abs=5e-5)
    assert list(rows.mean_theory / rows.x0**2) == pytest.approx([1.5441] * 2, abs=5e-5)
    assert rows.best.equals(rows.reset_rate) and set(rows.status) == {"ok"}


def test_the_best_alpha_is_inside_for_a_near_start_and_at_an_end_for_a_far_one(optima):
    near, far = optima.loc["index"].itertuples()
    assert near.best == pytest.approx(optimal_alpha(0.04), rel=1e-5) and not near.at_end
    assert (far.best, far.at_end) == (0.05, True)
    assert far.mean_theory == pytest.approx(
        math.sin(0.05 * math.pi) * math.gamma(0.9) * 20 / math.pi
    )
    assert "no mean" not in optima.index


def test_a_mean_that_jumps_has_only_its_best_swept_value(optima):
    row = optima.loc["sites"]
    means = [mean_fpt(Model(alpha, 0.3, dt=0.01, length=1)) for alpha in (0.6, 0.8, 1)]
    assert row.mean_theory == pytest.approx(min(means)) and "jumps" in row.status


def test_a_parameter_has_an_optimum_and_keeps_its_column(optima):
    row = optima.loc["tilt"]  # the well vanishes at 2, and leaves the free mean x0 (L − x0)/2
    assert row.key == "low" and row.best == row.low == pytest.approx(2, abs=1e-2)
    assert row.mean_theory == pytest.approx(0.125, rel=1e-6)
