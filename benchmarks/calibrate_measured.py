"""Measure the verdicts of `fptsweep fit` over many trials, for docs/methods/measured.md."""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from fptsweep import Model, simulate
from fptsweep.measured.assessment import Assessment, assess
from fptsweep.measured.fitting.law_fits import fit_law
from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.geometry import ASSUMED_HALF_LINE, Geometry
from fptsweep.measured.observations.abrupt import begins_abruptly
from fptsweep.measured.observations.arrays import PassageTimes
from fptsweep.measured.observations.fit_tail import infer_censoring
from fptsweep.measured.observations.particles import Particles
from fptsweep.measured.readers.measurements import Measurements
from fptsweep.model import FLIGHT, WALK
from fptsweep.theory.half_line import tail_exponent

SIZES = (300, 3_000, 30_000)
ALPHAS = (0.3, 0.45, 0.6, 0.75, 0.9)
LATE_SHARES = (0.03, 0.1, 0.3)  # of the particles, that outlive the cut-off
ALTERNATIVE_LAWS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "lognormal": lambda rng, n: rng.lognormal(0, rng.uniform(0.8, 2.5), n),
    "Weibull": lambda rng, n: rng.weibull(rng.uniform(0.4, 1.2), n),
    "gamma": lambda rng, n: rng.gamma(rng.uniform(0.4, 1.5), 1, n),
    "inverse Gaussian": lambda rng, n: rng.wald(10 ** rng.uniform(0, 2.5), 1, n),
}
# Each is named by the far wall's distance from the start over the near one's, after mirroring.
BOXES: dict[str, dict] = {
    "1": {"x0": 2, "length": 2, "right": "reflecting"},
    "2": {"x0": 1, "length": 3},
    "5": {"x0": 1, "length": 3, "right": "reflecting"},
    "10": {"x0": 1, "length": 11},
    "30": {"x0": 1, "length": 31},
}
FORCES: dict[str, dict] = {
    "well": {"x0": 1, "potential": "x^2/2"},
    "drift": {"x0": 2, "potential": "x"},
    "barrier": {"x0": 1, "length": 3, "potential": "2*sin(x)^2"},
}
Trial = Callable[..., list[dict]]


@cache
def cut_off_for(model: Model, late_share: float) -> float:
    """The time that this share outlives. It comes from a sample other than the trial's."""
    return float(f"{simulate(model, 5_000, seed=0).fpt.quantile(1 - late_share):.3g}")


def endings(times: np.ndarray, cut_off: float) -> Iterator[tuple[str, Assessment]]:
    """The ways to write the particles that never came. Those that are read alike share a fit."""
    came, fitted = times <= cut_off, {}
    written = {
        "NaN": (np.where(came, times, np.nan), cut_off),
        "inf": (np.where(came, times, np.inf), cut_off),
        "the cut-off": (np.minimum(times, cut_off), cut_off),
        "left out": (times[came], cut_off),
        "the cut-off, no flag": (np.minimum(times, cut_off), None),
        "left out, no flag": (times[came], None),
    }
    for name, (column, said) in written.items():
        read = infer_censoring(PassageTimes(column), None, said)
        particles = read.particles
        key = (
            particles.clock.tobytes(),
            particles.absorbed.tobytes(),
            read.limit,
            read.survivors_listed,
            read.certain,
        )
        if key not in fitted:
            fitted[key] = assess(column, cut_off=said)
        yield name, fitted[key]
    blank = Measurements(PassageTimes(times[came]), empty_rows=int((~came).sum()))
    yield "empty row", Assessment.of(blank, cut_off=cut_off)


def covers(found: Assessment, model: Model) -> bool:
    return found.alpha_low <= model.alpha <= found.alpha_high


def outcome(model: Model, found: Assessment) -> dict:
    """An α that is withheld counts as not covered. An exponent that is withheld does not count."""
    tail, other = found.tail, FLIGHT if model.process == WALK else WALK
    covered = tail.low <= tail_exponent(model) <= tail.high
    no_box = replace(found, geometry=Geometry.of({"x0": 1}))  # the same fits, with no box weighed
    return {
        "process": model.process,
        "alpha": model.alpha,
        "right": found.preferred == model.process,
        "wrong": found.preferred == other,
        "α covered": covers(found, model),
        "right, x0 stated": no_box.preferred == model.process,
        "α covered, x0 stated": covers(no_box, model),
        "begins abruptly": found.abrupt_beginning is not None,
        "exponent given": tail.status == "ok",
        "exponent covered": float(covered) if tail.status == "ok" else np.nan,
        "end noticed": any("--cut-off" in text or "cut_off" in text for text in found.warnings),
    }


def ending_trial(size: int, process: str, seed: int) -> list[dict]:
    model = Model(ALPHAS[seed % len(ALPHAS)], 1, process)
    times = simulate(model, size, seed + size).fpt.to_numpy()
    share = LATE_SHARES[seed % len(LATE_SHARES)]
    return [
        {"size": size, "ending": name, "late": share} | outcome(model, found)
        for name, found in endings(times, cut_off_for(model, share))
    ]


def complete_trial(size: int, process: str, seed: int) -> list[dict]:
    model = Model(ALPHAS[seed % len(ALPHAS)], 1, process)
    return [{"size": size} | outcome(model, assess(simulate(model, size, seed + size).fpt))]


def confined_outcome(model: Model, keys: dict, size: int, seed: int) -> dict:
    """The same times with their geometry stated, with none, and with none and a cut-off."""
    times = simulate(model, size, seed + size).fpt.to_numpy()
    cut_off = cut_off_for(model, LATE_SHARES[seed % len(LATE_SHARES)])
    stated = assess(times, geometry=keys)
    row = {
        "size": size,
        "stated: α covered": covers(stated, model),
        "stated: right": stated.preferred == model.process,
        "stated: wrong": stated.preferred == (FLIGHT if model.process == WALK else WALK),
        "stated: warned": bool(stated.warnings),
    }
    censored = assess(np.where(times <= cut_off, times, np.nan), cut_off=cut_off)
    for name, found in (("none", assess(times)), ("cut off", censored)):
        wrong = found.best is not None and not covers(found, model)
        row[f"{name}: wrong α"] = wrong
        row[f"{name}: confident"] = wrong and found.strength is not None
    return row


def box_trial(size: int, box: str, seed: int) -> list[dict]:
    """A continuum flight cannot be drawn with a reflecting wall, so it gets the mirrored box."""
    alpha, keys = ALPHAS[seed % len(ALPHAS)], BOXES[box]
    model = Geometry.of(keys).model_of(FLIGHT, alpha) if seed % 2 else Model(alpha, **keys)
    return [{"box": box} | confined_outcome(model, keys, size, seed)]


def force_trial(size: int, force: str, seed: int) -> list[dict]:
    model = Model(ALPHAS[seed % len(ALPHAS)], **FORCES[force])
    return [{"force": force} | confined_outcome(model, FORCES[force], size, seed)]


def diffusivity_trial(size: int, domain: str, seed: int) -> list[dict]:
    """The true process's own interval for D. The start is far from 1, so that D depends on α."""
    keys: dict = {"x0": 100, "length": 600 if domain == "box" else None}
    model = Model(ALPHAS[seed % len(ALPHAS)], process=(WALK, FLIGHT)[seed % 2], **keys)
    passages = PassageTimes(simulate(model, size, seed + size).fpt.to_numpy())
    censoring = infer_censoring(passages, None, None)
    data = Likelihood.of(censoring.arrivals, censoring.table_limit)
    fit = fit_law(model.process, data, Geometry.of(keys))
    covered = fit.diffusivity_low <= 1 <= fit.diffusivity_high
    return [{"size": size, "domain": domain, "D covered": covered}]


def dead_time_trial(size: int, process: str, seed: int) -> list[dict]:
    """The detector misses the first 3, 10 or 30% of the arrivals."""
    model = Model(ALPHAS[seed % len(ALPHAS)], 1, process)
    dead_time = cut_off_for(model, 1 - LATE_SHARES[seed % len(LATE_SHARES)])
    times = simulate(model, size, seed + size).fpt.to_numpy()
    times = times[times > dead_time]
    noticed = begins_abruptly(Particles.of(PassageTimes(times), 0.0))
    found = assess(times, dead_time=dead_time)
    return [{"size": size, "α covered": covers(found, model), "noticed, no flag": noticed}]


def rival_trial(size: int, rival: str, seed: int) -> list[dict]:
    """The data are in turn complete, censored, and without the late arrivals."""
    rng = np.random.default_rng([seed, size])
    both = ALTERNATIVE_LAWS[rival](rng, size + 5_000)
    times, cut_off = both[:size], float(np.quantile(both[size:], 0.9))
    written = (times, np.minimum(times, cut_off), times[times <= cut_off])[seed % 3]
    found = assess(written, cut_off=cut_off if seed % 3 else None)
    given = found.preferred in (WALK, FLIGHT, "either")
    return [{"size": size, "rival": rival, "unnamed": given and rival not in found.conclusion}]


def wall_trial(size: int, site: int, seed: int) -> list[dict]:
    """The walk's own interval, for a lattice walk that starts on the first or second site."""
    alpha = (0.2, *ALPHAS)[seed % (len(ALPHAS) + 1)]
    model = Model(alpha, (site - 0.5) * Model(alpha, 1, dt=1).dx, dt=1)
    samples = simulate(model, size, seed + size)
    passages = PassageTimes(samples.fpt.to_numpy(), samples.absorbed.to_numpy())
    fit = fit_law(
        WALK, Likelihood.of(infer_censoring(passages, 1.0, None).particles), ASSUMED_HALF_LINE
    )
    covered = fit.fits and fit.alpha_low <= alpha <= fit.alpha_high
    return [{"size": size, "site": site, "alpha": alpha, "α covered": covered}]


# The trial, its second argument, the columns that group its table, and the usual replicates.
PARTS: dict[str, tuple[Trial, tuple, list[str], int]] = {
    "endings": (ending_trial, (WALK, FLIGHT), ["size", "ending"], 300),
    "complete": (complete_trial, (WALK, FLIGHT), ["size"], 150),
    "boxes": (box_trial, tuple(BOXES), ["size", "box"], 60),
    "forces": (force_trial, tuple(FORCES), ["size", "force"], 30),
    "diffusivity": (diffusivity_trial, ("half-line", "box"), ["size", "domain"], 200),
    "dead-time": (dead_time_trial, (WALK, FLIGHT), ["size"], 150),
    "rivals": (rival_trial, tuple(ALTERNATIVE_LAWS), ["size", "rival"], 150),
    "wall": (wall_trial, (1, 2), ["size", "site"], 300),
}


def table(found: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each outcome's rate in percent, and the number of trials."""
    groups = found.drop(columns={"process", "alpha", "late"} & set(found) - set(keys)).groupby(keys)
    return (100 * groups.mean(numeric_only=True)).round(1).assign(trials=groups.size())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--replicates", type=int, help="of each size and kind of data")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--keep", metavar="PREFIX", help="write each trial to PREFIX<part>.csv")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        for name in options.only:
            trial, kinds, keys, usual = PARTS[name]
            cases = zip(*product(SIZES, kinds, range(options.replicates or usual)), strict=True)
            found = pd.DataFrame([row for rows in pool.map(trial, *cases) for row in rows])
            if options.keep:
                found.to_csv(f"{options.keep}{name}.csv", index=False)
            print(f"\n{name}\n{table(found, keys).to_string()}", flush=True)
            if name in ("boxes", "forces"):
                print(table(found, ["size"]).to_string(), flush=True)
