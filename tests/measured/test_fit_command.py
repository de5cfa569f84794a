"""The verdict of `fptsweep fit` and `assess`. benchmarks/calibrate_measured.py measures its rates."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fptsweep import Model, simulate
from fptsweep.measured.assessment import assess
from fptsweep.measured.fitting.law_fits import fit_law
from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.geometry import ASSUMED_HALF_LINE
from fptsweep.measured.observations.arrays import PassageTimes
from fptsweep.measured.observations.particles import Particles

FLIGHTS = simulate(Model(0.6, 1, "levy"), 10_000).fpt.to_numpy()
CAME = FLIGHTS <= 50
ANSWER = ("particles", "absorbed", "exponent", "preferred", "alpha", "alpha_low", "alpha_high")


def near(truth, value, low, high):
    """Within twice the 95% interval's reach, which fails by chance once in 10,000 times."""
    return value - 2 * (value - low) <= truth <= value + 2 * (high - value)


def alpha_of(found):
    return found["alpha"], found["alpha_low"], found["alpha_high"]


@pytest.mark.parametrize(
    "model",
    [Model(0.4, 2), Model(0.7, 1, dt=0.25), Model(0.4, 2, "levy"), Model(0.3, 2, "levy", 0.25)],
    ids=["walk", "lattice walk", "flight", "stepped flight"],
)
def test_the_process_and_alpha_are_found(fit, model):
    found = fit(simulate(model, 20_000))  # the tick is evident
    width = found["alpha_high"] - found["alpha_low"]
    assert (found["preferred"], found["dt"], found["as_good"]) == (model.process, model.dt, [])
    assert abs(found["alpha"] - model.alpha) < (0.02 if model.process == "compounded" else width)
    assert found["laws"][model.process]["time_scale"] == pytest.approx(model.time_scale, rel=0.3)


@pytest.mark.parametrize(("alpha", "x0"), [(0.2, 1), (0.2, 1.5), (0.6, 1.5)])
def test_a_start_on_the_first_or_second_site(alpha, x0):
    samples = simulate(Model(alpha, x0, dt=1), 100_000)
    particles = Particles.of(PassageTimes(samples.fpt.to_numpy(), samples.absorbed.to_numpy()), 1.0)
    found = fit_law("compounded", Likelihood.of(particles), ASSUMED_HALF_LINE)
    interval = found.alpha, found.alpha_low, found.alpha_high
    assert near(alpha, *interval) and not near(alpha + 0.02, *interval)


def test_near_alpha_1_the_laws_meet(fit, tmp_path):
    found = fit(simulate(Model(1, 2), 20_000), "--plot", tmp_path / "fit.png")
    assert found["preferred"] == "either" and "the two laws meet" in found["conclusion"]
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("never", ["nan", "inf", '""', "", "50", "9999"])
def test_particles_that_never_came_are_censored_at_the_cut_off(fit, never):
    flagged = assess(np.minimum(FLIGHTS, 50), CAME).as_json()
    cells = [repr(time) if time <= 50 else never for time in FLIGHTS.tolist()]
    found = fit("\n".join(["fpt", *cells, ""]), "--cut-off", 50)
    assert [found[key] for key in ANSWER] == [flagged[key] for key in ANSWER]
    assert found["preferred"] == "levy" and near(0.6, *alpha_of(found)) and not found["warnings"]


@pytest.mark.parametrize("flags", [["--cut-off", 50], []])
def test_flights_whose_late_arrivals_are_left_out_are_no_walk(fit, flags):
    found = fit({"fpt": FLIGHTS[CAME]}, *flags)
    assert found["preferred"] == "levy" and near(0.6, *alpha_of(found))
    assert near(1.5, found["exponent"], found["exponent_low"], found["exponent_high"])
    assert found["conditioned_on"] == pytest.approx(50, rel=0.01)
    assert any("abruptly" in text and "--cut-off" in text for text in found["warnings"]) != bool(
        flags
    )


def test_a_pile_at_the_greatest_time_is_noticed(fit):
    found = fit({"fpt": np.minimum(FLIGHTS, 50)})
    assert found["absorbed"] == CAME.sum() and "--cut-off 50" in found["warnings"][0]


def test_stray_empty_rows_are_not_taken_for_the_missing(fit):
    cells = list(map(repr, FLIGHTS[CAME].tolist()))
    found = fit("\n".join(["fpt", *cells[:900], "", *cells[900:]]), "--cut-off", 50)
    assert (found["preferred"], found["conditioned_on"]) == ("levy", 50) and found["warnings"]


def test_late_entries(fit):
    times = simulate(Model(0.5, 1), 40_000).fpt.to_numpy()
    start = np.random.default_rng(1).exponential(3, len(times)) * (np.arange(len(times)) % 10 > 0)
    table = pd.DataFrame({"fpt": times, "start": start})[times > start]
    found = fit(table, "--entry-column", "start")
    assert found["preferred"] == "compounded" and near(0.5, *alpha_of(found))
    assert found["laws"]["compounded"]["time_scale"] == pytest.approx(1, rel=0.1)
    assert fit(table)["laws"]["compounded"]["time_scale"] > 2


@pytest.mark.parametrize(
    ("name", "law", "shape"),
    [
        ("lognormal", stats.lognorm, 1.6),
        ("Weibull", stats.weibull_min, 0.8),
        ("gamma", stats.gamma, 0.6),
        ("inverse Gaussian", stats.invgauss, 5),
    ],
)
def test_a_rival_is_fitted_as_scipy_fits_it_and_is_named(name, law, shape):
    times = law.rvs(shape, scale=3, size=1000, random_state=1)
    found = assess(np.append(times, times.max()), np.arange(1001) < 1000)  # the end is known
    shape, _, scale = law.fit(
        stats.CensoredData(times, right=[times.max()]), shape, floc=0, scale=3
    )
    assert (found.rivals[name].shape, found.rivals[name].scale) == pytest.approx(
        (shape, scale), rel=0.02
    )
    assert name in found.as_good and name in found.conclusion and found.strength is None


def test_a_rival_that_does_as_well_leaves_the_walk_unproven():
    found = assess(stats.lognorm.ppf((np.arange(300) + 0.5) / 300, 1.4), geometry={"x0": 1})
    assert found.evidence > 5 and found.as_good == ["lognormal"] and found.strength is None
    assert "prefer" not in found.conclusion and "As a lognormal law: shape 1." in str(found)


@pytest.mark.parametrize("law", ["exponential", "lognormal", "uniform"])
def test_other_data_fit_neither(fit, law):
    found = fit({"fpt": getattr(np.random.default_rng(1), law)(size=20_000)})
    assert found["preferred"] == "neither" and found["alpha"] is None


@pytest.mark.parametrize("times", [[1, 2, 3], [np.nan] * 200])
def test_too_few_times_give_no_numbers(fit, times):
    found = fit({"fpt": times}, "--cut-off", 5)
    assert (found["exponent"], found["alpha"]) == (None, None)
    assert found["fit_status"] == found["preferred"] == "too few events"


def test_a_closed_pipe_leaves_no_traceback(tmp_path):
    (tmp_path / "times.txt").write_text("1\n2\n3\n")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fptsweep", "fit", tmp_path / "times.txt"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
