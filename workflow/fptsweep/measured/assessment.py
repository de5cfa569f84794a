"""What measured times say: the tail's exponent, and whether a walk or a flight made them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fptsweep.measured.reading import Measurements
from fptsweep.measured.whole_law import LawFit, WholeLaw
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.exposure import Exposure
from fptsweep.statistics.tail import OK, TailFit, fit_power_law
from fptsweep.statistics.times import exposure_of
from fptsweep.statistics.verdict import FEWEST_EVENTS

EITHER, NEITHER, UNDECIDED = "either", "neither", "too few events"
_NAMES = {WALK: "compounded walk", FLIGHT: "Lévy flight"}
_MISFIT = 1e-3
_STRENGTHS = ((10.0, "decisively"), (5.0, "strongly"), (3.0, "moderately"))  # log-likelihood ratios
_EXPONENTIAL_MARGIN = 2.0
_NEAR_ONE = 0.9


@dataclass(frozen=True)
class Assessment:
    data: Measurements
    dt: float
    rows: Exposure
    tail: TailFit
    laws: dict[str, LawFit]
    exponential: bool
    notes: list[str]

    @classmethod
    def of(cls, data: Measurements, dt: float | None = None) -> "Assessment":
        notes = list(data.notes)
        if dt is not None and data.dt is not None and not math.isclose(dt, data.dt):
            notes.append(f"--dt {dt:g} is used in place of the file's own tick, {data.dt:g}.")
        dt = (data.dt or 0.0) if dt is None else dt
        ended = data.times[data.absorbed]
        if not dt and 1 < len(distinct := np.unique(ended)) < 0.5 * len(ended):
            step = np.diff(distinct).min()
            notes.append(
                f"Many times are equal. If they were recorded every {step:.6g}, give --dt {step:.6g}."
            )
        rows = exposure_of(data.times, data.absorbed, dt)
        laws, exponential = {}, False
        if rows.events.sum() >= FEWEST_EVENTS:
            whole = WholeLaw(rows)
            laws = {process: whole.fit(process) for process in _NAMES}
            fitting = [fit.log_likelihood for fit in laws.values() if fit.p >= _MISFIT]
            likeliest = max(fitting, default=math.inf)
            exponential = whole.exponential_log_likelihood() > likeliest - _EXPONENTIAL_MARGIN
        return cls(data, dt, rows, fit_power_law(rows), laws, exponential, notes)

    @property
    def best(self) -> str | None:
        """The likelier of the laws that fit."""
        fitting = [
            process
            for process, fit in self.laws.items()
            if fit.p >= _MISFIT and not self.exponential
        ]
        return max(fitting, key=lambda process: self.laws[process].log_likelihood, default=None)

    @property
    def evidence(self) -> float:
        """The log-likelihood ratio of the walk over the flight."""
        return (
            self.laws[WALK].log_likelihood - self.laws[FLIGHT].log_likelihood
            if self.laws
            else math.nan
        )

    @property
    def strength(self) -> str | None:
        if self.best and self.laws[self.best].alpha_high == 1:  # one law, whatever ticks suggest
            return None
        lead = self.evidence if self.best == WALK else -self.evidence
        return next((word for least, word in _STRENGTHS if self.best and lead >= least), None)

    @property
    def preferred(self) -> str:
        if not self.best:
            return NEITHER if self.laws else UNDECIDED
        return self.best if self.strength else EITHER

    @property
    def alpha(self) -> tuple[float, float, float]:
        """With its interval, which spans both laws' where the data do not choose."""
        if not self.best:
            return math.nan, math.nan, math.nan
        fits = [
            f
            for name, f in self.laws.items()
            if name == self.best or (not self.strength and f.p >= _MISFIT)
        ]
        return (
            self.laws[self.best].alpha,
            min(f.alpha_low for f in fits),
            max(f.alpha_high for f in fits),
        )

    @property
    def conclusion(self) -> str:
        if not self.laws:
            return f"Too few events to fit a law: {FEWEST_EVENTS} are needed."
        if self.exponential:
            return "Neither law fits better than a plain exponential, so the data give no alpha."
        if not self.best:
            return "Neither law fits these data, so they give no alpha."
        alpha = "alpha = {:.3f} (95%: {:.3f} to {:.3f})".format(*self.alpha)
        if self.strength:
            ratio = f"log-likelihood ratio {abs(self.evidence):.1f}"
            text = (
                f"The data {self.strength} prefer the {_NAMES[self.best]} ({ratio}), with {alpha}."
            )
        else:
            text = f"The data cannot tell the walk from the flight. They give {alpha}."
        if min(fit.alpha_high for fit in self.laws.values()) > _NEAR_ONE:
            text += " Near alpha = 1 the two laws meet: both become ordinary diffusion."
        elif self.best == FLIGHT:
            text += " A flight's tail is the same for every alpha, so its alpha is only weakly determined."
        return text

    def as_json(self) -> dict[str, Any]:
        tail, numbers = self.tail, ("alpha", "alpha_low", "alpha_high")
        per_law = (*numbers, "time_scale", "log_likelihood", "p")
        content = {
            "particles": len(self.data.times),
            "absorbed": int(self.data.absorbed.sum()),
            "dt": self.dt,
            "exponent": tail.exponent,
            "exponent_low": tail.low,
            "exponent_high": tail.high,
            "t_min": tail.t_min,
            "n_tail": tail.n_tail,
            "fit_status": tail.status,
            "preferred": self.preferred,
            "strength": self.strength,
            "log_likelihood_ratio": self.evidence,
            **dict(zip(numbers, self.alpha, strict=True)),
            "laws": {
                name: {key: getattr(fit, key) for key in per_law} for name, fit in self.laws.items()
            },
            "conclusion": self.conclusion,
            "notes": self.notes,
        }
        return {
            key: None if isinstance(v, float) and math.isnan(v) else v for key, v in content.items()
        }

    def __str__(self) -> str:
        tail, ticks = self.tail, f", in ticks of {self.dt:g}" * bool(self.dt)
        lines = [
            f"{len(self.data.times):,} particles, {self.data.absorbed.sum():,} absorbed{ticks}.",
            " ".join(self.notes),
            "",
        ]
        if tail.status == OK:
            lines.append(
                f"Tail exponent: {tail.exponent:.3f} (95%: {tail.low:.3f} to {tail.high:.3f}), "
                f"from {tail.n_tail:,} events after t = {tail.t_min:.4g}."
            )
        else:
            lines.append(f"Tail exponent: none ({tail.status}).")
        for process, fit in self.laws.items():
            found = "does not fit"
            if fit.p >= _MISFIT:
                found = f"alpha = {fit.alpha:.3f} ({fit.alpha_low:.3f} to {fit.alpha_high:.3f})"
                found += f", time scale {fit.time_scale:.4g}"
            lines.append(f"As a {_NAMES[process]}: {found} (p = {fit.p:.2g}).")
        return "\n".join([*lines, "", self.conclusion])
