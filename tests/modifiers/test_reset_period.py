"""Resetting at fixed times. Each statistical check has a false-alarm rate of 1e-5 or less."""

import math
from dataclasses import replace

import pytest
from scipy import integrate

from fptsweep import InputError, Model, mean_fpt, optimum, survival
from rows import assert_agrees, row_of


@pytest.mark.parametrize(
    "keys",
    [
        {"alpha": 0.7, "x0": 1, "length": 3},
        {"alpha": 0.6, "x0": 2, "dt": 0.125},
        {"alpha": 0.6, "x0": 1, "process": "levy"},
    ],
    ids=str,
)
def test_a_row_agrees_and_has_a_mean(keys):
    assert_agrees(row := row_of(Model(**keys, reset_period=0.75)))
    assert row.mean_status == "ok" and row.fit_status.startswith("not a power law")


def test_a_period_of_one_tick_more_is_noticed():
    model = Model(1, 2, dt=0.125, reset_period=1)
    assert row_of(model, drawn_from=replace(model, reset_period=1.125)).verdict == "disagrees"


def test_brownian_motion_repeats_its_error_function():
    def plain(t):
        return math.erf(0.5 / math.sqrt(t))

    model = Model(1, 1, reset_period=0.4)
    assert survival(model, 40.1) == pytest.approx(plain(0.4) ** 100 * plain(0.1), rel=1e-7)
    assert mean_fpt(model) == pytest.approx(integrate.quad(plain, 0, 0.4)[0] / (1 - plain(0.4)))


def test_the_best_period_beats_the_best_rate():
    sharp, random = (
        optimum(Model(1, 1), key, 0.1, 10)[1] for key in ("reset_period", "reset_rate")
    )
    assert sharp < 0.9 * random


def test_a_period_is_whole_ticks_and_excludes_a_rate():
    assert Model(0.6, 1, dt=0.1, reset_period=0.3).reset_period == 0.3
    with pytest.raises(InputError, match=r"The nearest is 0\.3\."):
        Model(0.6, 1, dt=0.1, reset_period=0.33)
    with pytest.raises(InputError, match="cannot be combined"):
        Model(0.6, 1, reset_period=1, reset_rate=1)
