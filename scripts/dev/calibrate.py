"""Measure the fits and verdicts over many replicates, and print the tables of docs/statistics.md."""

import argparse
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import kstest

import trials

ALPHAS = (0.25, 0.35, 0.5, 0.7, 0.85, 1.0)


def run(trial: Callable[..., list[dict]], cases: Iterable[tuple]) -> pd.DataFrame:
    with ProcessPoolExecutor() as pool:
        found = pool.map(trial, *zip(*cases, strict=True), chunksize=5)
        return pd.DataFrame([row for rows in found for row in rows])


def accuracy(fits: pd.DataFrame) -> pd.DataFrame:
    """In percent. A fit that is refused counts as not covering the truth."""
    groups = fits.groupby(["kind", "censoring"], sort=False)
    by_alpha = fits.groupby(["kind", "censoring", "alpha"], sort=False).covered.mean()
    table = {
        "ok": groups.status.apply(lambda status: (status == "ok").mean()),
        "rms error": groups.error.apply(lambda error: np.sqrt((error**2).mean())),
        "coverage": groups.covered.mean(),
        "worst α": by_alpha.groupby(["kind", "censoring"], sort=False).min(),
    }
    return (100 * pd.DataFrame(table)).round(1)


def exponents(replicates: int) -> pd.DataFrame:
    return accuracy(run(trials.exponent_trial, product(trials.KINDS, ALPHAS, range(replicates))))


def decay_rates(replicates: int) -> pd.DataFrame:
    cases = product(trials.DOMAINS, (0.25, 0.4, 0.7, 1.0), (0.0, 0.25), range(replicates // 4))
    return accuracy(run(trials.decay_trial, cases))


def refusals(replicates: int) -> pd.DataFrame:
    data = ["walk, α = 0.1", "walk, α = 0.1, Δt = 0.25", "nearly constant"]
    data += [f"exponential, {size}" for size in ("1e3", "1e4", "1e5")]
    found = run(trials.refusal_trial, product(data, range(replicates)))
    return (100 * pd.crosstab(found.data, found.status, normalize="index")).round(1)


def verdicts(replicates: int) -> pd.Series:
    runs = max(replicates // 10, 1)
    found = run(trials.verdict_trial, product(range(1000), [runs]))
    cases = product(
        (0.1, 0.3, 0.5, 0.7, 0.98), (-0.02, 0.02), (0.0, 0.125), range(max(runs // 4, 1))
    )
    shifted = run(trials.shifted_trial, cases)
    return pd.Series(
        {
            "runs of 1,000 correct points": runs,
            "runs with a `disagrees`": found[found.verdict == "disagrees"].run.nunique(),
            "`agrees`, %": 100 * (found.verdict == "agrees").mean(),
            "gof_p under 0.05, %": 100 * (found.p.dropna() < 0.05).mean(),
            "gof_p under 0.001, %": 100 * (found.p.dropna() < 0.001).mean(),
            "p of gof_p being uniform": kstest(found.p.dropna(), "uniform").pvalue,
            "samples with α off by 0.02": len(shifted),
            "of them `disagrees`": (shifted.verdict == "disagrees").sum(),
        }
    ).round(3)


PARTS = {part.__name__: part for part in (exponents, decay_rates, refusals, verdicts)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--replicates", type=int, default=200)
    options = parser.parse_args()
    for name in options.only:
        print(f"\n{name}\n{PARTS[name](options.replicates).to_string()}", flush=True)
