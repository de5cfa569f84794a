"""Each quantitative claim of the paper, set against a value computed here.

A claim is worded as it holds. Where the printed text differs, `misprint` says how, and
`as_printed` is the value that the text would give.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar

from fptsweep.measured.observations.fit_tail import fit_tail
from fptsweep.model import FLIGHT, WALK, Model
from fptsweep.paper import formulas
from fptsweep.sampling.positions import simulate_positions
from fptsweep.sampling.simulate import simulate
from fptsweep.statistics.tail.fit import Z95, TailFit
from fptsweep.sweep.config.reading import PAPER_SWEEP
from fptsweep.theory import half_line
from fptsweep.theory.functions import density, law_of, mean_fpt, survival
from fptsweep.theory.walk.spectral import WalkLaw

_PARTICLES = 1_000_000
_ERRORS = 4.5  # a simulated value may miss by this many standard errors
_NAMES = {WALK: "walk", FLIGHT: "flight"}
_SIMULATED, _EXACT = "simulation", "exact law"


@dataclass(frozen=True)
class Claim:
    claim: str
    predicted: float
    computed: float
    tolerance: float
    method: str
    misprint: str | None = None
    as_printed: float = math.nan


def check_claims(summary: pd.DataFrame, seed: int) -> pd.DataFrame:
    claims = [
        *_exponents(summary[summary.sweep == PAPER_SWEEP["name"]], seed),
        *_tail(seed),
        *_three_forms(),
        *_both_processes(seed),
        *_means(seed),
        *_interval(),
        *_lattice(),
        *_universality(seed),
    ]
    table = pd.DataFrame([asdict(claim) for claim in claims])
    table.insert(4, "holds", (table.computed - table.predicted).abs() <= table.tolerance)
    return table


def _share(claim: str, predicted: float, hits: pd.Series) -> Claim:
    noise = math.sqrt(predicted * (1 - predicted) / len(hits))
    return Claim(claim, predicted, hits.mean(), _ERRORS * noise, _SIMULATED)


def _exponents(rows: pd.DataFrame, seed: int) -> Iterator[Claim]:
    for row in rows.itertuples():
        form = "1 + 1/(2α)" if row.process == WALK else "3/2"
        claim = f"The {_NAMES[row.process]}'s density has the tail exponent {form} at α = {row.alpha:g}."
        yield Claim(
            claim,
            row.exponent_theory,
            row.exponent,
            row.exponent_high - row.exponent_low,
            _SIMULATED,
        )
    # At α = 1 a tick is one step, so this lattice counts the steps that any α needs from site 8.
    steps = simulate(Model(1, 8, dt=0.5), _PARTICLES, seed=seed, t_max=1e9)
    fit = fit_tail(steps.fpt, steps.absorbed, dt=0.5)
    yield Claim(
        "The count of steps obeys Sparre Andersen, P(n* > n) ~ n^(-1/2), though the walk's time "
        "does not (rows above).",
        0.5,
        fit.exponent - 1,
        fit.high - fit.low,
        _SIMULATED,
        "Printed as P(n* < n), and likewise for the time. Both are survival functions.",
    )


def _tail(seed: int) -> Iterator[Claim]:
    for alpha in (0.4, 0.8):
        model, t = Model(alpha, 2), np.array([1e6])
        amplitude, law = (
            half_line.tail_amplitude(model),
            WalkLaw(model),
        )  # the integral, not the series
        claim = f"The survival tends to f(t, α), here over t^(-1/2α), at α = {alpha} and x0 = 2."
        yield Claim(claim, amplitude, (law.survival(t) * t ** (0.5 / alpha))[0], 1e-6, _EXACT)
        yield Claim(
            f"The density tends to f/(2αt), here over t^(-1-1/2α), at α = {alpha} and x0 = 2.",
            amplitude / (2 * alpha),
            (law.density(t) * t ** (1 + 0.5 / alpha))[0],
            1e-6,
            _EXACT,
            "Figure 4's caption gives f itself as the density's asymptote. That is the survival's.",
            amplitude * t[0],
        )
    model = Model(0.6, 2)
    late = simulate(model, _PARTICLES, seed=seed).fpt > 1000
    yield _share(
        "A share f(t, α) outlives t = 1000 at α = 0.6.",
        float(half_line.survival_bounds(model, 1000)[1]),
        late,
    )
    t, below, above = np.geomspace(0.1, 1e4, 60), 0.0, 0.0
    for alpha in np.linspace(0.2, 1, 9):
        model = Model(alpha, 2)
        (lower, upper), exact = half_line.survival_bounds(model, t), survival(model, t)
        below, above = max(below, (lower / exact - 1).max()), max(above, (1 - upper / exact).max())
    for side, excess in (("lower", below), ("upper", above)):
        yield Claim(
            f"The {side} bound on the survival is never crossed (greatest crossing).",
            0,
            excess,
            1e-12,
            _EXACT,
        )


def _three_forms() -> Iterator[Claim]:
    for alpha in (0.4, 0.8):
        model, where = Model(alpha, 2), f"at α = {alpha}, x0 = 2 and t = 3"
        fox, sine = formulas.fox_h_density(alpha, 2, 3), formulas.sine_integral_density(alpha, 2, 3)
        yield Claim(
            f"The Fox H form equals the sine integral {where}.", fox, sine, 1e-9, "quadrature"
        )
        yield Claim(
            f"The Fox H form is the walk's density {where}.",
            fox,
            float(density(model, 3)),
            1e-9,
            _EXACT,
        )
        later, earlier = (formulas.images_survival(alpha, 2, 3 + h) for h in (0.01, -0.01))
        yield Claim(
            f"The Fox H form equals the method of images {where}.",
            fox,
            (earlier - later) / 0.02,
            1e-5,
            "SciPy's stable law",
        )


def _both_processes(seed: int) -> Iterator[Claim]:
    for process, name in _NAMES.items():
        times = simulate(Model(1, 2, process), _PARTICLES // 4, seed=seed).fpt
        yield _share(
            f"At α = 1 the {name} survives as erf(x0/√(4Dt)), here at t = 1 and x0 = 2.",
            math.erf(1),
            times > 1,
        )
        model = Model(0.6, 1, process, dt=1 / 64)
        moments = [_moment(model, t, seed) for t in (4, 32)]
        slope = math.log(moments[1][0] / moments[0][0]) / math.log(8)
        yield Claim(
            f"The {name}'s pseudo-MSD <|x|^δ>^(2/δ) grows as t^(1/α), here at α = 0.6 and δ = 0.3.",
            1 / 0.6,
            slope * 2 / 0.3,
            _ERRORS * math.hypot(moments[0][1], moments[1][1]) / math.log(8) * 2 / 0.3,
            _SIMULATED,
            "Printed without the power 2/δ.",
            slope,
        )
    t = np.geomspace(1e-2, 1e4, 60)
    lead = max(
        (survival(Model(a, 2), t) - survival(Model(a, 2, FLIGHT), t)).max()
        for a in (0.2, 0.4, 0.6, 0.8, 0.95)
    )
    claim = "The walk is absorbed sooner than the flight: its survival never exceeds the other's."
    yield Claim(claim, 0, max(lead, 0), 1e-12, _EXACT)


def _moment(model: Model, t: float, seed: int) -> tuple[float, float]:
    """<|x|^0.3> of the free displacement, and its relative error."""
    start = model.start_site * model.dx if model.on_lattice else model.x0
    powers = np.abs(simulate_positions(model, 20_000, t, seed=seed, walls=False) - start) ** 0.3
    return powers.mean(), powers.std() / powers.mean() / math.sqrt(len(powers))


def _means(seed: int) -> Iterator[Claim]:
    formula = "The mean is x0^(2α) sin(πα) Γ(1 - 2α)/(παD), here at x0 = 2 and α = "
    times = simulate(Model(0.15, 2), _PARTICLES, seed=seed).fpt
    yield Claim(
        f"{formula}0.15.", half_line.mean(0.15, 2), times.mean(), _ERRORS * times.sem(), _SIMULATED
    )
    yield Claim(
        f"{formula}0.45.", half_line.mean(0.45, 2), WalkLaw(Model(0.45, 2)).mean(), 1e-8, _EXACT
    )
    capped = law_of(Model(0.5, 2)).capped_mean
    claim = "The mean diverges from α = 1/2: there, capped at c, it grows as (2 x0/π) ln c, with x0 = 2."
    yield Claim(claim, 4 / math.pi, (capped(1e9) - capped(1e6)) / math.log(1e3), 1e-6, _EXACT)
    for process, alpha, power in ((WALK, 0.8, 0.375), (FLIGHT, 0.3, 0.5)):
        capped = law_of(Model(alpha, 2, process)).capped_mean
        claim = f"The {_NAMES[process]}'s mean diverges at α = {alpha}: capped at c, it grows as c^{power}."
        yield Claim(claim, power, math.log10(capped(1e15) / capped(1e14)), 1e-4, _EXACT)
    for x0, diffusivity in ((0.04, 1), (0.2, 1), (0.2, 50)):
        best = minimize_scalar(
            lambda alpha, x0=x0, diffusivity=diffusivity: mean_fpt(
                Model(alpha, x0, diffusivity=diffusivity)
            ),
            bounds=(0.01, 0.49),
            options={"xatol": 1e-9},
        )
        yield Claim(
            f"One α gives the least mean, here at x0 = {x0} and D = {diffusivity}.",
            half_line.optimal_alpha(x0),
            best.x,
            1e-6,
            "minimisation",
            None if diffusivity == 1 else "Printed as depending on D too. D only scales the mean.",
        )


def _interval() -> Iterator[Claim]:
    def rate(alpha: float, length: float) -> float:
        """From the survival's own fall, long after the faster modes have died."""
        early, late = survival(Model(alpha, length / 2, length=length), [40, 41])
        return math.log(early / late)

    crossing = brentq(lambda length: rate(1, length) - rate(0.4, length), 2, 4, xtol=1e-10)
    claim = (
        "An interval's slowest rate rises with α below one length and falls with α above it: L = π."
    )
    yield Claim(claim, math.pi, crossing, 1e-6, _EXACT)
    yield Claim(
        "An interval's density is a sum of decaying modes, here at α = 0.6, L = 2, x0 = 1 and t = 0.5.",
        formulas.interval_series_density(0.6, 1, 2, 0.5, -1, 1000),
        float(density(Model(0.6, 1, length=2), 0.5)),
        1e-9,
        _EXACT,
        "Printed with a growing exponential, whose sum diverges (five terms are given).",
        formulas.interval_series_density(0.6, 1, 2, 0.5, 1, 5),
    )


def _lattice() -> Iterator[Claim]:
    def rate(dt: float, beta: float) -> float:
        return law_of(Model(1, 2, dt=dt, potential="x**2/2", beta=beta)).decay_rate

    yield Claim(
        "Steps weighted by exp(-βV/2) converge to the operator: the slowest rate at V = x²/2 and α = 1.",
        rate(0, 1),
        rate(1e-4, 1),
        1e-3,
        _EXACT,
        "Printed as exp(-βV), which converges to the operator with 2β.",
        rate(1e-4, 2),
    )
    lattice = Model(0.8, 2, dt=0.125)
    yield Claim(
        "Figure 4's walk at α = 0.8 lies above the continuum's tail, by its start site over x0.",
        lattice.start_site * lattice.dx / 2,
        float(survival(lattice, 1e4) / survival(Model(0.8, 2), 1e4)),
        1e-3,
        _EXACT,
        "The text starts the walker at x0. The method starts it at the next site up.",
        1.0,
    )


def _universality(seed: int) -> Iterator[Claim]:
    """The remark that neither the law of a tick's steps nor their embedding changes the limit."""
    pareto = Model(0.6, 1, dt=0.25, steps="pareto")
    exponent, samples = 1 + 1 / 1.2, simulate(pareto, _PARTICLES // 2, seed=seed, t_max=1e4)
    at_tick_end = fit_tail(samples.fpt, samples.absorbed, dt=pareto.dt)
    embedded = fit_tail(samples.fpt_embedded, samples.absorbed)
    claim = "Pareto steps give the same tail exponent as Sibuya's, 1 + 1/(2α), here at α = 0.6."
    yield Claim(claim, exponent, at_tick_end.exponent, _margin(at_tick_end), _SIMULATED)
    yield Claim(
        "The time embedded in the tick gives that exponent too, as the tick's end does (row above).",
        exponent,
        embedded.exponent,
        _margin(embedded),
        _SIMULATED,
    )

    def gap(dt: float) -> float:
        """The continuum starts at the lattice's site, so that rounding plays no part."""
        lattice, t = Model(0.6, 1, dt=dt, steps="pareto"), 2.0 ** np.arange(-3, 6)
        limit = Model(0.6, lattice.start_site * lattice.dx)
        return float(np.abs(survival(lattice, t) - survival(limit, t)).max())

    coarse, fine = gap(2.0**-16), gap(2.0**-20)
    claim = "Pareto steps tend to the same continuum law: the greatest gap in the survival"
    yield Claim(f"{claim}, at α = 0.6 and Δt = 1e-6.", 0, fine, 1e-4, _EXACT)
    order = math.log2(coarse / fine) / 4
    yield Claim(f"{claim} falls as Δt^((1 - α)/α), here at α = 0.6.", 2 / 3, order, 0.02, _EXACT)


def _margin(fit: TailFit) -> float:
    return _ERRORS * (fit.high - fit.exponent) / Z95
