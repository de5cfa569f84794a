"""`fit_tail` on arrays as notebooks hold them, and on experiments that end."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fptsweep import InputError, fit_tail
from fptsweep.measured.observations.ticks import choose_tick

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TIMES = 1 + np.random.default_rng(1).pareto(0.8, 20_000)  # the density's exponent is 1.8
TABLE = pd.DataFrame({"fpt": np.minimum(TIMES, 100), "absorbed": TIMES < 100})
CLEAN = fit_tail(TABLE.fpt.to_numpy(), TABLE.absorbed.to_numpy())


def near(fit, truth=1.8):
    """Within twice the 95% interval's reach, which fails by chance once in 10,000 times."""
    return abs(fit.exponent - truth) < fit.high - fit.low


def test_series_are_matched_by_index():
    assert near(CLEAN) and fit_tail(TABLE.fpt.sort_values(), TABLE.absorbed) == CLEAN
    with pytest.raises(InputError, match="different indexes"):
        fit_tail(TABLE.fpt.set_axis(TABLE.index + 1), TABLE.absorbed)


def test_masked_values_are_left_out():
    times = np.ma.masked_equal(np.append(TABLE.fpt, [9999] * 300), 9999)
    assert fit_tail(times, np.append(TABLE.absorbed, [True] * 300)) == CLEAN


@pytest.mark.parametrize(
    "times",
    [
        TABLE[["fpt"]],
        TABLE.fpt.to_numpy()[None],
        TABLE.fpt.astype("Float64"),
        pd.to_timedelta(TABLE.fpt, unit="s"),
        np.rint(TABLE.fpt.to_numpy() * 1e6).astype("m8[us]"),
        list(pd.to_timedelta(TABLE.fpt, unit="s").to_numpy().astype("m8[us]").astype(object)),
    ],
    ids=["frame", "row", "nullable", "Timedelta", "timedelta64", "timedelta"],
)
def test_other_holders_of_the_same_times(times):
    fit = fit_tail(times, TABLE.absorbed.to_numpy())
    assert (fit.exponent, fit.t_min) == pytest.approx((CLEAN.exponent, CLEAN.t_min), rel=1e-4)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (np.ones((50, 2)), "one column"),
        (TABLE, "one column"),
        (TABLE.to_records(), "one column"),
        (TABLE.absorbed, "true and false"),
        (pd.to_datetime(TABLE.fpt, unit="s"), "dates"),
        (TIMES + 1j, "numbers"),
        ([1, np.nan], r"fpt\[1\].* cut_off"),
    ],
)
def test_what_is_no_column_of_times_is_refused(times, words):
    with pytest.raises(InputError, match=words):
        fit_tail(times)


@pytest.mark.parametrize("never", [np.nan, np.inf, 100])
def test_the_cut_off_censors(never):
    assert fit_tail(np.where(TIMES < 100, TIMES, never), cut_off=100) == CLEAN


def test_an_ending_is_noticed_without_the_cut_off():
    with pytest.warns(UserWarning, match="equal to the greatest"):
        assert fit_tail(TABLE.fpt) == CLEAN
    with pytest.warns(UserWarning, match="censored at the last arrival"):
        coded = fit_tail(np.where(TABLE.absorbed, TABLE.fpt, 9999))
    assert coded.exponent == pytest.approx(CLEAN.exponent, abs=0.005)
    with pytest.warns(UserWarning, match="end abruptly.* cut_off"):
        assert near(fit_tail(TIMES[TIMES < 100]))
    assert near(fit_tail(TIMES))


@pytest.mark.parametrize("dt", [0, 0.25])
def test_a_tail_conditioned_on_arrival(dt):
    times = np.ceil(TIMES / dt) * dt if dt else TIMES
    fit = fit_tail(times[times <= 200], dt=dt, cut_off=200)
    assert near(fit) and not near(fit, 2.3)


def test_late_entries():
    rng = np.random.default_rng(2)
    entry = 10 ** rng.uniform(0, 6, len(TIMES))
    assert near(fit_tail(entry * TIMES, entry=entry))
    with pytest.raises(InputError, match="later than the time"):
        fit_tail([1, 2], entry=[0, 3])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(1e-6, 1e6), st.floats(0.5, 30))
def test_a_grid_is_found_in_times_printed_to_six_digits(tick, scale):
    times = np.array([float(f"{t:.6g}") for t in np.ceil((TIMES[:1000] - 1) * scale) * tick])
    found, (note,) = choose_tick(times, None)
    assert found == pytest.approx(tick, rel=1e-4) and "--dt" in note
    assert choose_tick(times, tick) == (tick, [])
    assert "do not lie on" in choose_tick(times, 0.7 * tick)[1][0]
    assert choose_tick(TIMES[:1000] * tick, None) == (0, [])
