"""Measure the fits and verdicts over many replicates, for docs/methods/statistics.md."""

import argparse
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import binom, kstest

import row_kinds
import trials
from fptsweep.statistics.summary.columns import ESTIMATES
from fptsweep.statistics.summary.comparison import findings_table
from fptsweep.statistics.summary.convergence import convergence_in_particles

ALPHAS = (0.25, 0.35, 0.5, 0.7, 0.85, 1.0)
LEAST_COVERAGE = 0.93


def run(trial: Callable[..., list[dict]], cases: Iterable[tuple]) -> pd.DataFrame:
    with ProcessPoolExecutor(options.processes) as pool:
        found = pool.map(trial, *zip(*cases, strict=True), chunksize=5)
        return pd.DataFrame([row for rows in found for row in rows])


def seeds(usual: int, first: int = 0) -> range:
    return range(first, first + max(round(usual * options.replicates / 200), 1))


def rms(errors: pd.Series) -> float:
    return np.sqrt((errors**2).mean())


def accuracy(fits: pd.DataFrame) -> pd.DataFrame:
    """In percent, and of the fits that are given."""
    keys = ["kind", "censoring"]
    given = fits[fits.status == "ok"]
    groups = given.groupby(keys, sort=False)
    table = {
        "ok": groups.size() / fits.groupby(keys, sort=False).size(),
        "rms error": groups.error.apply(rms),
        "coverage": groups.covered.mean(),
    }
    return (100 * pd.DataFrame(table)).round(1)


def exponents() -> Iterable[object]:
    yield accuracy(run(trials.exponent_trial, product(trials.KINDS, ALPHAS, seeds(30))))


def decay_rates() -> Iterable[object]:
    cases = product(trials.DOMAINS, (0.25, 0.4, 0.7, 1.0), (0.0, 0.25), seeds(12))
    yield accuracy(run(trials.decay_trial, cases))


def refusals() -> Iterable[object]:
    data = ["walk, α = 0.1", "walk, α = 0.1, Δt = 0.25", "nearly constant"]
    data += [f"exponential, {size}" for size in ("1e3", "1e4", "1e5")]
    found = run(trials.refusal_trial, product(data, seeds(50)))
    yield pd.crosstab(found.data, found.status)


def coverage() -> Iterable[object]:
    """Every interval of the summary, in every kind of row. Then the verdicts of those rows."""
    plan = [(10**6, True, 24), (10**5, True, 48), (10**4, True, 48), (10**4, False, 480)]
    kinds = [kind for kind in row_kinds.KINDS if any(word in kind for word in options.kinds)]
    cases = [
        (kind, seed, most, whole)
        for kind in kinds
        for part, (most, whole, usual) in enumerate(plan)
        for seed in seeds(usual, first=part * 10**6)
    ]
    rows = findings_table(run(row_kinds.row_trial, cases).to_dict("records"))
    if options.keep:
        rows.to_parquet(options.keep)
    yield from coverage_tables(rows)
    whole = rows[rows.whole]
    p = whole.drop_duplicates(["sweep", "seed"], keep="last").gof_p.dropna()  # independent ones
    yield whole.verdict.value_counts()
    shares = {f"gof_p under {level}, %": 100 * (p < level).mean() for level in (0.05, 0.001)}
    yield pd.Series({"rows": len(p), **shares, "uniformity": kstest(p, "uniform").pvalue}).round(3)


def coverage_tables(rows: pd.DataFrame) -> Iterable[object]:
    series = convergence_in_particles(rows[rows.whole]).drop_duplicates("series")
    found = {name: (rows, row_kinds.hits(rows, name)) for name in ESTIMATES}
    found["order"] = series, row_kinds.hits(series, "order", 0.5)
    cells, short = {}, []
    for name, (table, hits) in found.items():
        fitted = name in ("exponent", "decay_rate")
        possible = table[table[f"{name}_theory"].notna()] if name in ESTIMATES else table
        possible = possible[possible.whole] if fitted else possible
        given = hits.groupby(table.sweep).size() / possible.groupby("sweep").size()
        cells[name] = {
            kind: f"{100 * share:.1f}" + f" ({100 * given[kind]:.0f})" * int(given[kind] < 0.995)
            for kind, share in hits.groupby(table.sweep).mean().items()
        }
        keys = [table[key] for key in ("sweep", "model", "particles") if key in table]
        for key, part in hits.groupby(keys):
            if binom.cdf(part.sum(), len(part), LEAST_COVERAGE) < 0.01:
                short.append(f"{name} in {key}: {part.sum()} of {len(part)}")
    yield "Coverage in percent, and in brackets the percentage of rows that have an interval:"
    yield pd.DataFrame(cells, dtype=object).reindex(rows.sweep.unique()).fillna("").to_string()
    yield f"Under {LEAST_COVERAGE:.0%} at one model and count (p < 0.01): {short or 'none'}"


def time_steps() -> Iterable[object]:
    series = run(trials.time_step_trial, product(trials.STEPPED, (0.4, 0.55, 0.7, 0.85, 1)))
    covered = 100 * row_kinds.hits(series, "order")
    yield covered.groupby([series.domain, series.alpha]).mean().unstack().round(1)
    margins = (series.order_high - series.order).groupby(series.domain).median()
    yield pd.DataFrame({"covered": covered.groupby(series.domain).mean(), "margin": margins}).round(
        2
    )


def far_tails() -> Iterable[object]:
    cases = [
        *product((0.05, 0.1, 0.2, 0.5, 1.0), [0.0], [10**6], seeds(50)),
        *product((0.05, 0.1, 0.2), [0.25], [10**4], seeds(50)),
    ]
    groups = run(trials.far_tail_trial, cases).groupby(["dt", "particles", "alpha"])
    percent = {
        "rms error": groups.error.apply(rms),
        "worst error": groups.error.apply(lambda error: error.abs().max()),
        "covered": groups.covered.mean(),
        "rms error of S": groups.deep_error.apply(rms),
        "worst error of S": groups.deep_error.apply(lambda error: error.abs().max()),
        "S covered": groups.deep_covered.mean(),
        "S band": groups.survival_band.mean(),
        "density band": groups.density_band.mean(),
    }
    yield (
        (100 * pd.DataFrame(percent))
        .round(2)
        .assign(
            exponent=groups.exponent.mean().round(3),
            S=groups.depth.median().map("{:.0e}".format),
            uniformity=groups.p.apply(lambda p: kstest(p, "uniform").pvalue).round(2),
        )
        .to_string()
    )


def power() -> Iterable[object]:
    found = run(trials.power_trial, product((100, 1000, 10_000, 100_000), seeds(100)))
    yield found.groupby("particles").mean().round(4)
    cases = product((0.1, 0.3, 0.5, 0.7, 0.98), (-0.02, 0.02), (0.0, 0.125), seeds(1))
    yield run(trials.shifted_trial, cases).verdict.value_counts().rename("α off by 0.02")


SECTIONS = {
    section.__name__: section
    for section in (exponents, decay_rates, refusals, coverage, time_steps, far_tails, power)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--only", nargs="+", default=[], help="the same")
    parser.add_argument("--replicates", type=int, default=200, help="scales every section's trials")
    parser.add_argument("--kinds", nargs="+", default=[""], help="words in `coverage`'s kinds")
    parser.add_argument("--keep", metavar="FILE", help="write `coverage`'s rows as Parquet")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    names = [*options.sections, *options.only] or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    for name in names:
        print(f"\n{name}", flush=True)
        for table in SECTIONS[name]():
            print(table, flush=True)
