"""From the samples of `sampler: tail` to a summary row and its curves."""

import math
import re

import numpy as np
import pytest

from fptsweep import Model, fit_tail, simulate
from fptsweep.statistics.summary.columns import ESTIMATES
from fptsweep.statistics.tail.tally_fit import blind_fit
from studies import ROOT
from trials import comparison_of, tally_of


def findings(model, samples, t_max=None):
    comparison, tally = comparison_of(model, t_max), tally_of(model, samples)
    return comparison.findings(tally, blind_fit(comparison.point, tally))


@pytest.mark.parametrize("alpha", [0.05, 0.1, 0.2, 1])
def test_a_million_particles_give_the_exponent_and_thirty_decades(alpha):
    """The standard errors are 0.2% and 7%, so a right sampler fails about once in 1,000."""
    model = Model(alpha, 2, sampler="tail")
    row, curves = findings(model, simulate(model, 1_000_000))
    assert row["exponent"] == pytest.approx(1 + 1 / (2 * alpha), rel=0.01)
    deep = np.argmax(curves["survival_theory"] < 1e-30)
    assert curves["survival"][deep] == pytest.approx(curves["survival_theory"][deep], 0.25, 0)
    assert deep > 0 and row["verdict"] == "agrees"


@pytest.mark.parametrize(
    ("alpha", "dt", "t_max"), [(0.1, 0, None), (0.4, 0, 300), (0.05, 1, 301), (0.7, 0.1, 33.3)]
)
def test_no_estimate_takes_the_samples_for_plain_ones(alpha, dt, t_max):
    """Each lies within four standard errors of its theory, or is empty: 6e-5 a cell."""
    model = Model(alpha, 2, dt=dt, sampler="tail")
    samples = simulate(model, 50_000, t_max=t_max)
    row, _ = findings(model, samples, t_max)
    filled = [name for name in ESTIMATES if not math.isnan(row[name])]
    assert {"exponent", "median", "capped_mean", "absorbed_fraction"} <= set(filled)
    for name in filled:
        assert abs(row[name] - row[f"{name}_theory"]) <= row[f"{name}_high"] - row[f"{name}_low"]
    assert samples.fpt.median() > 2 * row["median_high"]
    fit = fit_tail(samples.fpt, samples.absorbed, dt, entry=samples.entry)
    assert fit.exponent == pytest.approx(row["exponent"], rel=1e-6)


def test_the_pages_example_runs(capsys):
    page = (ROOT / "docs/guide/far-tails.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    status, exponent, *_ = capsys.readouterr().out.split()
    assert status == "ok" and float(exponent) == pytest.approx(6, rel=0.02)
