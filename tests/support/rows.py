"""Summary rows for the tests of the statistics."""

import math

import pandas as pd
from scipy import stats

import trials
from fptsweep import simulate
from fptsweep.model.point import Point
from fptsweep.statistics.summary.comparison import Comparison


def covers_enough(covered, rate):
    """False for one in a thousand sets of intervals that do cover at that rate."""
    return stats.binomtest(int(covered.sum()), len(covered), rate, alternative="less").pvalue > 1e-3


def row_of(model, n=20_000, t_max=None, drawn_from=None):
    tally = trials.tally_of(model, simulate(drawn_from or model, n, t_max=t_max))
    return pd.Series(trials.row_of(Comparison(Point.of(model, t_max)), tally))


def assert_agrees(row):
    """The verdict, and each estimate within 4.9 standard errors of its exact value."""
    assert row.verdict == "agrees", row.reason
    for name in (
        "left_share",
        "escaped_share",
        "median",
        "capped_mean",
        "mean",
        "left_mean",
        "right_mean",
    ):
        if math.isfinite(width := row[f"{name}_high"] - row[f"{name}_low"]):
            assert abs(row[name] - row[f"{name}_theory"]) <= 1.25 * width + 1e-9, name
