"""Set the samples of `sampler: tail` against the exact law, each given its entry."""

import argparse
import os

import numpy as np
import pandas as pd
from scipy import stats

from fptsweep import Model, survival
from fptsweep.model.point import Point
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.statistics.binning.tally import bin_of, low_edge

# The model, its t_max, and its share of the particles asked for.
CASES = {
    "tail, continuum, α = 0.05": (Model(0.05, 2, sampler="tail"), None, 1),
    "tail, continuum, α = 0.2 early": (Model(0.2, 2, sampler="tail"), 30, 1),
    "tail, lattice, α = 0.05": (Model(0.05, 2, dt=1, sampler="tail"), 8000, 0.01),
    "tail, lattice, α = 0.3": (Model(0.3, 2, dt=0.5, sampler="tail"), 50, 0.3),
    "tail, lattice, α = 1": (Model(1, 2, dt=0.125, sampler="tail"), 1e11, 1),
}
RANK_EDGES = np.array([0, 0.001, 0.01, *np.linspace(0.1, 0.9, 9), 0.99, 0.999, 1])
BANDS = 8


def ranks(model: Model, samples: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """S(T)/S(entry), which is uniform. S is solved at the edges of T's bin and drawn in between."""
    unit, ended = model.dt or 1.0, samples.absorbed.to_numpy()
    whole = np.floor if model.dt else np.asarray
    end, entry = (whole(samples[name] / unit + 1e-3 * bool(model.dt)) for name in ("fpt", "entry"))
    bins = bin_of(end)
    last = np.inf if ended.all() else np.max(end)
    before = np.where(ended, whole(low_edge(bins)), last)
    after = np.where(ended, np.minimum(whole(low_edge(bins + 1)), last), np.inf)
    high, low, start = survival(model, np.array([before, after, entry]) * unit)
    return (low + (high - low) * rng.random(len(samples))) / start


def rank_table(point: Point, samples: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Counts by rank, in bands of entries that are even in ln S."""
    entries, which = np.unique(samples.entry, return_inverse=True)
    depths = -np.log(survival(point.model, entries))
    bands = np.ceil(depths / depths[-1] * (BANDS - 1))[which]
    found = ranks(point.model, samples, rng)
    return np.histogram2d(bands, found, [np.arange(BANDS + 1), RANK_EDGES])[0]


def p_value(table: np.ndarray) -> float:
    """Pearson's test that the ranks are uniform in every band."""
    table = table[table.any(axis=1)]
    due = table.sum(axis=1, keepdims=True) * np.diff(RANK_EDGES)
    return float(stats.chi2.sf(((table - due) ** 2 / due).sum(), table.size - len(table)))


def verify(name: str, particles: int) -> str:
    model, t_max, share = CASES[name]
    point, count = Point.of(model, t_max), int(particles * share)
    sampler, rng, part = sampler_of(point), np.random.default_rng(1), min(count, 2_000_000)
    table = np.zeros((BANDS, len(RANK_EDGES) - 1))
    for first in range(0, count, part):
        samples = draw(point, sampler, first, min(part, count - first), os.cpu_count() or 1)
        table += rank_table(point, samples, rng)
    deepest = survival(model, samples.entry.max())
    return f"{name:32} p = {p_value(table):.3f}   {table.sum():.0e} entries, to S = {deepest:.1e}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--particles", type=float, default=1e8)
    count = int(parser.parse_args().particles)
    for case in CASES:
        print(verify(case, count), flush=True)
