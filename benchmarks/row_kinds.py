"""Easy and hard kinds of row, and seeded trials of every interval in them."""

import pandas as pd

import trials
from fptsweep import Model, simulate
from fptsweep.statistics.summary.point_estimates import PointEstimates

COUNTS = (1000, 10_000, 100_000, 1_000_000)
_TRAP = {"alpha": 0.6, "x0": 0.2, "length": 3, "right": "reflecting"}
_TRAP_SHAPE = "exp(-8*(x-1)^2)-exp(-8*(x-2)^2)"
_WELL = {"x0": 2, "potential": "x^2/2"}
_PARETO = {"x0": 1.5, "dt": 0.125, "steps": "pareto"}


def _steep(alpha: float) -> list[dict]:
    return [{"alpha": alpha, "x0": 2, "dt": dt} for dt in (0, 0.25)]


# Each kind's models, with a `t_max` where it is not the default.
KINDS: dict[str, list[dict]] = {
    "Walk": [{"alpha": a, "x0": 1.5} for a in (0.35, 0.6, 0.85, 1)],
    "Walk, ticks": [{"alpha": a, "x0": 1.5, "dt": 0.125} for a in (0.35, 0.6, 0.9)],
    "α = 1, ticks": [
        {"alpha": 1, "x0": 2, "dt": 0.125},
        {"alpha": 1, "x0": 2, "dt": 0.01, "t_max": 400},
        {"alpha": 1, "x0": 1.1, "dt": 0.004, "length": 2.5},
    ],
    "α = 0.25": _steep(0.25),
    "α = 0.2": _steep(0.2),
    "α = 0.15": _steep(0.15),
    "Short run": [
        {"alpha": 0.5, "x0": 1, "t_max": 3},
        {"alpha": 0.8, "x0": 2, "t_max": 12},
        {"alpha": 0.3, "x0": 1, "t_max": 6, "process": "levy"},
    ],
    "Interval": [
        {"alpha": 0.4, "x0": 1, "length": 3},
        {"alpha": 0.8, "x0": 1, "length": 3, "dt": 0.05},
        {"alpha": 0.2, "x0": 0.5, "length": 2, "right": "reflecting"},
    ],
    "Well": [{"alpha": 0.7, **_WELL}, {"alpha": 0.3, **_WELL}, {"alpha": 0.6, "dt": 0.1, **_WELL}],
    "Rare trap": [{**_TRAP, "potential": _TRAP_SHAPE, "beta": beta} for beta in (4, 7, 9, 12)],
    "Start at a wall": [
        {"alpha": 0.6, "x0": x0, "length": length}
        for x0, length in ((0.01, 1000), (0.1, 100), (0.1, 10))
    ],
    "Strong drift": [
        {"alpha": 1, "x0": 50, "potential": "x", "beta": 100},
        {"alpha": 0.9, "x0": 5, "potential": "x", "beta": 10},
    ],
    "Escape": [
        {"alpha": 0.6, "x0": 0.5, "potential": "-x"},
        {"alpha": 0.8, "x0": 2, "potential": "-x^2/2"},
    ],
    "`sampler: tail`": [{"alpha": a, "x0": 2, "sampler": "tail"} for a in (0.05, 0.2, 0.6)],
    "Two walls": [
        {"alpha": 0.6, "x0": 0.03, "length": 3},
        {"alpha": 0.9, "x0": 0.3, "length": 3, "dt": 0.02},
        {"alpha": 0.7, "x0": 1, "length": 3, "potential": "3*x"},
        {"alpha": 0.6, "x0": 0.2, "length": 3, "potential": _TRAP_SHAPE, "beta": 7},
    ],
    "Pareto steps": [{"alpha": a, **_PARETO} for a in (0.3, 0.6, 0.9)],
    "Cut-off": [
        {"alpha": 0.5, "step_cutoff": 30, **_PARETO},
        {"alpha": 0.4, "step_cutoff": 1e4, **_PARETO},
        {"alpha": 0.6, "x0": 1.5, "dt": 0.125, "step_cutoff": 1000, "t_max": 1e5},
        {"alpha": 0.6, "step_cutoff": 100, "length": 4, **_PARETO},
    ],
    "`reset_rate`": [
        {"alpha": 0.6, "x0": 1, "reset_rate": 1},
        {"alpha": 0.9, "x0": 1, "reset_rate": 0.002},
        {"alpha": 0.5, "x0": 1, "process": "levy", "reset_rate": 0.5},
        {"alpha": 0.7, "x0": 1, "dt": 0.125, "length": 3, "reset_rate": 2},
    ],
    "`reset_period`": [
        {"alpha": 0.6, "x0": 1, "reset_period": 1},
        {"alpha": 0.9, "x0": 1, "reset_period": 300},
        {"alpha": 0.5, "x0": 1, "process": "levy", "dt": 0.25, "reset_period": 2},
        {"alpha": 1, "x0": 1, "length": 3, "reset_period": 0.2},
    ],
    "`death_rate`": [
        {"alpha": 0.6, "x0": 1, "death_rate": 0.1},
        {"alpha": 0.5, "x0": 1, "process": "levy", "death_rate": 2},
        {"alpha": 0.7, "x0": 1, "dt": 0.125, "length": 3, "death_rate": 0.5},
        {"alpha": 0.8, "x0": 1, "reset_rate": 1, "death_rate": 0.3},
    ],
    "2 to 5 searchers": [
        {"alpha": 0.8, "x0": 1, "searchers": 2},
        {"alpha": 0.9, "x0": 1, "searchers": 4},
        {"alpha": 0.5, "x0": 1, "process": "levy", "searchers": 5},
        {"alpha": 0.6, "x0": 1, "length": 3, "searchers": 3},
    ],
    "20 to 1e12 searchers": [
        {"alpha": 0.8, "x0": 1, "searchers": 20},
        {"alpha": 0.5, "x0": 1, "process": "levy", "searchers": 10**4},
        {"alpha": 1, "x0": 1, "searchers": 10**9},
        {"alpha": 0.6, "x0": 1, "length": 3, "searchers": 10**12},
    ],
    "Flight": [{"alpha": a, "x0": 1.5, "process": "levy"} for a in (0.25, 0.5, 0.85)],
    "Flight, ticks": [{"alpha": a, "x0": 1.5, "process": "levy", "dt": 0.25} for a in (0.4, 0.8)],
    "Flight, confined": [
        {"alpha": 0.5, "x0": 0.5, "process": "levy", "length": 2},
        {"alpha": 0.75, "x0": 1, "process": "levy", "length": 3, "dt": 0.25},
        {"alpha": 0.6, "process": "levy", "dt": 0.25, **_WELL},
    ],
    "`target: point`": [
        {"alpha": a, "x0": 1, "process": "levy", "target": "point"} for a in (0.55, 0.7, 0.9)
    ],
    "Outside a sphere": [
        {"alpha": a, "x0": 2, "dimension": d, "radius": 1}
        for a, d in ((0.4, 3), (0.8, 3), (0.9, 4))
    ],
    "Open plane": [{"alpha": a, "x0": 2, "dimension": 2, "radius": 1} for a in (0.3, 0.9)],
    "Ball and shell": [
        {"alpha": 0.5, "x0": 0, "dimension": 3, "length": 1},
        {"alpha": 0.45, "x0": 1, "dimension": 2, "radius": 0.2, "length": 3},
        {
            "alpha": 0.7,
            "x0": 0.6,
            "dimension": 3,
            "radius": 0.01,
            "length": 1,
            "right": "reflecting",
        },
    ],
    "Radial force": [
        {"alpha": 0.7, "x0": 2, "dimension": 3, "radius": 1, "potential": "-2/x"},
        {"alpha": 0.6, "dimension": 2, "radius": 1, **_WELL},
    ],
    "Flight in a ball": [
        {"alpha": a, "x0": 0.5, "process": "levy", "dimension": d, "length": 1}
        for a, d in ((0.5, 2), (0.75, 3))
    ],
    "Fading force": [
        {"alpha": 0.6, "x0": 1, "potential": "3*exp(-2*(x-2)^2)"},
        {"alpha": 0.8, "x0": 3, "potential": "-2*exp(-x)", "dt": 0.125},
    ],
}


def row_trial(kind: str, seed: int, most: int, whole: bool) -> list[dict]:
    """One of the kind's models at the nested counts up to `most`.

    Unless `whole`, a row has only the shares, the median and the means, which cost far less.
    """
    number = seed % len(KINDS[kind])
    settings = dict(KINDS[kind][number])
    t_max = settings.pop("t_max", None)
    model = Model(**settings)
    comparison, samples = trials.comparison_of(model, t_max), simulate(model, most, seed, t_max)
    theory, rows = comparison.theory, []
    for count in COUNTS[: COUNTS.index(most) + 1]:
        tally = trials.tally_of(model, samples[:count])
        if whole:
            row = trials.row_of(comparison, tally)
        else:
            row = theory.cells | PointEstimates(theory, tally).cells
        key = {"sweep": kind, "t_max": theory.point.t_max, "seed": seed, "particles": count}
        rows.append(vars(model) | key | row | {"model": number, "whole": whole, "samples": ""})
    return rows


def hits(rows: pd.DataFrame, name: str, truth: pd.Series | float | None = None) -> pd.Series:
    """Whether each interval that is given holds the exact value, to within rounding."""
    exact = rows[f"{name}_theory"] if truth is None else truth
    low, high, slack = rows[f"{name}_low"], rows[f"{name}_high"], 1e-9 * abs(exact)
    return ((low <= exact + slack) & (exact - slack <= high))[(low + high + exact).notna()]
