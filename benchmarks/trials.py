"""Single seeded trials of the fits and verdicts. The calibration and the tests both run them."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa

from fptsweep import Model, fit_tail, simulate
from fptsweep.measured.observations.fit_tail import exposure_of
from fptsweep.model import FLIGHT, WALK
from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary.comparison import Comparison, findings_table
from fptsweep.statistics.summary.convergence import convergence_in_dt
from fptsweep.statistics.tail.fit import Z95, fit_decay
from fptsweep.statistics.tail.tally_fit import blind_fit
from fptsweep.sweep.storage.sample_tallies import tally_samples
from fptsweep.theory.functions import law_of
from fptsweep.theory.half_line import tail_exponent

PARTICLES = 100_000
KINDS = {
    "walk, continuum": (WALK, 0.0),
    "walk, Δt = 0.25": (WALK, 0.25),
    "flight, continuum": (FLIGHT, 0.0),
    "flight, Δt = 0.25": (FLIGHT, 0.25),
}
ENDS = {"light": 5000.0, "heavy": 50.0}
DOMAINS: dict[str, dict] = {
    "two walls, centred": {"x0": 1, "length": 2},
    "two walls, off centre": {"x0": 0.5, "length": 3},
    "one wall reflects": {"x0": 1, "length": 3, "right": "reflecting"},
    "harmonic well": {"x0": 2, "potential": "x**2/2"},
}
STEPPED: dict[str, dict] = {
    "half-line": {"x0": 0.5},
    **{name: DOMAINS[name] for name in ("harmonic well", "one wall reflects")},
    "flight": {"x0": 1, "process": FLIGHT},
}
LIFETIMES = {"light": 50.0, "heavy": 4.0}  # the end time, times the decay rate


def _cut(samples: pd.DataFrame, end: float) -> tuple[np.ndarray, np.ndarray]:
    return np.minimum(samples.fpt, end), samples.absorbed & (samples.fpt <= end)


def exponent_trial(kind: str, alpha: float, seed: int) -> list[dict]:
    process, dt = KINDS[kind]
    model = Model(alpha, 1.5, process, dt)
    samples, truth = simulate(model, PARTICLES, seed, max(ENDS.values())), tail_exponent(model)
    fits = {name: fit_tail(*_cut(samples, end), dt) for name, end in ENDS.items()}
    return [
        {"kind": kind, "censoring": name, "alpha": alpha, "status": fit.status}
        | {"error": fit.exponent / truth - 1, "covered": fit.low <= truth <= fit.high}
        for name, fit in fits.items()
    ]


def decay_trial(domain: str, alpha: float, dt: float, seed: int) -> list[dict]:
    model = Model(alpha, dt=dt, **DOMAINS[domain])
    truth, rows = law_of(model).decay_rate, []
    samples = simulate(model, PARTICLES, seed)
    for name, lifetimes in LIFETIMES.items():
        end = math.ceil(4 * lifetimes / truth) / 4
        fit = fit_decay(exposure_of(*_cut(samples, end), dt))
        rows.append(
            {"kind": f"Δt = {dt:g}" if dt else "continuum", "censoring": name, "alpha": alpha}
            | {"status": fit.status, "error": fit.rate / truth - 1}
            | {"covered": abs(fit.rate - truth) <= Z95 * fit.error}
        )
    return rows


def refusal_trial(data: str, seed: int) -> list[dict]:
    rng, dt = np.random.default_rng(seed), 0.25 * ("Δt" in data)
    if data.startswith("walk"):
        samples = simulate(Model(0.1, 1.5, dt=dt), PARTICLES, seed)
        fit = fit_tail(samples.fpt, samples.absorbed, dt)
    elif data == "nearly constant":
        fit = fit_tail(rng.normal(1, 0.01, PARTICLES))
    else:
        fit = fit_tail(rng.exponential(1, int(float(data.split()[-1]))))
    return [{"data": data, "status": fit.status}]


def tally_of(model: Model, samples: pd.DataFrame) -> Tally:
    return tally_samples(model, pa.Table.from_pandas(samples, preserve_index=False, nthreads=1))


def row_of(comparison: Comparison, tally: Tally) -> dict:
    """The summary's row, by way of the fit and compare stages."""
    return comparison.findings(tally, blind_fit(comparison.point, tally))[0]


def judged(model: Model, samples: pd.DataFrame, t_max: float | None = None) -> tuple[str, float]:
    """The verdict on samples that claim to be the model's, and the p-value if it has a law."""
    row = row_of(comparison_of(model, t_max), tally_of(model, samples))
    return row["verdict"], row["gof_p"]


@cache
def comparison_of(model: Model, t_max: float | None = None) -> Comparison:
    return Comparison(Point.of(model, t_max))


def shifted_trial(alpha: float, shift: float, dt: float, seed: int) -> list[dict]:
    model = Model(alpha, 2, dt=dt)
    samples = simulate(replace(model, alpha=alpha + shift), 10 * PARTICLES, seed, 1000)
    return [{"verdict": judged(model, samples, 1000)[0]}]


def power_trial(particles: int, seed: int) -> list[dict]:
    """Samples whose x0 is off by as much as gives the row's own `detectable_gap`."""
    model = Model(0.5, 1)  # S = (2/π) arctan(x0/t), so the greatest gap has a closed form
    comparison = comparison_of(model)
    gap = row_of(comparison, tally_of(model, simulate(model, particles, seed)))["detectable_gap"]
    wrong = replace(model, x0=math.tan(math.pi / 4 * (1 + gap)) ** 2)
    verdict = judged(model, simulate(wrong, particles, seed))[0]
    return [{"particles": particles, "gap": gap, "caught": verdict == "disagrees"}]


def far_tail_trial(alpha: float, dt: float, particles: int, seed: int) -> list[dict]:
    """The curve is read at its point nearest to S = 1e-30, or else at its end."""
    model = Model(alpha, 2, dt=dt, sampler="tail")
    comparison, tally = comparison_of(model), tally_of(model, simulate(model, particles, seed))
    row, curve = comparison.findings(tally, blind_fit(comparison.point, tally))
    inside = {
        name: (curve[f"{name}_low"] <= curve[f"{name}_theory"])
        & (curve[f"{name}_theory"] <= curve[f"{name}_high"])
        for name in ("survival", "density")
    }
    deep = np.abs(np.log(curve["survival_theory"] / 1e-30)).argmin()
    return [
        {"alpha": alpha, "dt": dt, "particles": particles, "p": row["gof_p"]}
        | {"exponent": row["exponent"], "error": row["exponent"] / row["exponent_theory"] - 1}
        | {"covered": row["exponent_low"] <= row["exponent_theory"] <= row["exponent_high"]}
        | {"depth": curve["survival_theory"][deep], "deep_covered": inside["survival"][deep]}
        | {"deep_error": curve["survival"][deep] / curve["survival_theory"][deep] - 1}
        | {f"{name}_band": hits.mean() for name, hits in inside.items()}
    ]


def time_step_trial(domain: str, alpha: float) -> list[dict]:
    """The order from every run of 3, 4 or 6 halvings of Δt, and its limit. Nothing is sampled."""
    settings, rows = STEPPED[domain], []
    limit = min(1, 0.5 / alpha) if domain in ("one wall reflects", "flight") else 1.0
    for dt in 0.5 ** np.arange(3, 11):
        model = Model(alpha, dt=dt, **settings)
        point = {"t_max": 20.0, "seed": 1, "particles": 0, "samples": ""}
        rows.append(vars(model) | point | Comparison(Point.of(model, 20)).theory.cells)
    runs = [rows[i : i + size] for size in (3, 4, 6) for i in range(len(rows) - size + 1)]
    table = findings_table([row | {"sweep": i} for i, run in enumerate(runs) for row in run])
    series = convergence_in_dt(table).drop_duplicates("series")
    return series.assign(domain=domain, order_theory=limit).to_dict("records")
