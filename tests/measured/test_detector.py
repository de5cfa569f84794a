"""Times from a detector with a dead time or a delay."""

import numpy as np
import pytest

from fptsweep import InputError, Model, assess, simulate

TIMES = simulate(Model(0.6, 1), 3000).fpt.to_numpy()


def near(truth, value, low, high):
    """Within twice the 95% interval's reach, which fails by chance once in 10,000 times."""
    return value - 2 * (value - low) <= truth <= value + 2 * (high - value)


@pytest.mark.parametrize(
    ("times", "flag", "value"),
    [(TIMES[TIMES > 0.5], "--dead-time", 0.5), (TIMES + 0.3, "--delay", 0.3)],
)
def test_an_abrupt_beginning_is_named_and_cured(fit, times, flag, value):
    found = fit({"fpt": times})
    assert found["alpha"] is None and f"begin abruptly at {value}" in found["conclusion"]
    assert flag in found["conclusion"]
    found = fit({"fpt": times}, flag, value)
    interval = found["alpha"], found["alpha_low"], found["alpha_high"]
    assert near(0.6, *interval) and not near(0.8, *interval) and not found["warnings"]
    assert found["laws"]["compounded"]["time_scale"] == pytest.approx(1, rel=0.1)


def test_an_abrupt_beginning_is_named_where_empty_rows_stand_for_the_late(fit):
    rows = [f"{time}" if time < 40 else "" for time in np.sort(TIMES[TIMES > 0.5])[::-1]]
    found = fit("\n".join(["fpt", "1.0", *rows]), "--cut-off", 40)
    assert found["particles"] == len(rows) + 1 and "begin abruptly at 0.5" in found["conclusion"]


def test_the_dead_time_and_the_cut_off_are_on_the_detectors_clock():
    kept = TIMES[TIMES > 0.5]
    plain = assess(np.where(kept < 40, kept, np.nan), cut_off=40, dead_time=0.5)
    late = assess(np.where(TIMES < 40, TIMES + 2, np.nan), cut_off=42, dead_time=2.5, delay=2)
    assert (late.particles, late.absorbed) == (len(kept), (kept < 40).sum())
    assert late.alpha == pytest.approx(plain.alpha, abs=1e-6)
    assert near(0.6, late.alpha, late.alpha_low, late.alpha_high)


def test_a_dead_time_of_whole_frames():
    frames = np.ceil(simulate(Model(0.6, 1), 20_000).fpt.to_numpy() * 10) / 10
    assert "begin abruptly" in assess(frames[frames > 0.5], dt=0.1).conclusion
    found = assess(frames[frames > 0.5], dt=0.1, dead_time=0.5)
    assert near(0.6, found.alpha, found.alpha_low, found.alpha_high) and not found.warnings


def test_other_misfits_are_located():
    conclusion = assess(np.append(TIMES, np.linspace(20, 21, 300))).conclusion
    start, end = map(float, conclusion.split("between t = ")[1].split(",")[0].split(" and "))
    assert start <= 21 and end >= 20 and end / start < 10


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"delay": 2}, "not later than delay 2.* dead_time"),
        ({"dead_time": 9}, "within dead_time 9"),
        ({"dead_time": -1}, "dead_time must be 0 or more"),
        ({"delay": 0.5, "cut_off": 0.4}, "cut_off 0.4 must be later"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        assess([1, 2, 3], **arguments)
