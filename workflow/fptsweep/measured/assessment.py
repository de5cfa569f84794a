"""What measured times say: the tail's exponent, and whether a walk or a flight made them."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from fptsweep.measured import wording
from fptsweep.measured.fitting.law_fits import AlternativeFit, LawFit, LawFits, fit_laws
from fptsweep.measured.observations.arrays import with_argument_names
from fptsweep.measured.observations.censoring import Censoring
from fptsweep.measured.observations.fit_tail import (
    checked_arguments,
    fit_observed_tail,
    infer_censoring,
)
from fptsweep.measured.observations.particles import Particles
from fptsweep.measured.readers.measurements import Measurements
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.tail.fit import TailFit

EITHER, NEITHER, UNDECIDED = "either", "neither", "too few events"
_MODERATE, _STRONG, _DECISIVE = 3.0, 5.0, 10.0  # log-likelihood ratios
_STRENGTHS = ((_DECISIVE, "decisively"), (_STRONG, "strongly"), (_MODERATE, "moderately"))
_ALPHA = ("alpha", "alpha_low", "alpha_high")


def assess(
    fpt: ArrayLike,
    absorbed: ArrayLike | None = None,
    dt: float | None = None,
    entry: ArrayLike | None = None,
    *,
    cut_off: float | None = None,
) -> "Assessment":
    """Did a compounded walk or a Lévy flight make these first-passage times, and with which α?

    The arguments are those of `fit_tail`. Print the result for the answer in words.
    """
    passages, dt, cut_off = checked_arguments(fpt, absorbed, dt, entry, cut_off)
    found = Assessment.of(Measurements(passages), dt, cut_off)
    notes, warnings = (
        [*map(with_argument_names, texts)] for texts in (found.notes, found.warnings)
    )
    return replace(found, notes=notes, warnings=warnings)


@dataclass(frozen=True, repr=False)
class Assessment:
    """`notes` say how the data were read, and `warnings` what should be checked."""

    data: Measurements
    censoring: Censoring
    cut_off: float | None
    tail: TailFit
    fits: LawFits | None
    exponential: bool
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, data: Measurements, dt: float | None = None, cut_off: float | None = None
    ) -> "Assessment":
        censoring = _censoring(data, dt, cut_off)
        censoring, fits = (censoring, None) if data.no_law_reason else fit_laws(censoring)
        censoring, tail = fit_observed_tail(censoring)
        exponential = fits is not None and fits.exponential_fits_as_well(censoring)
        notes, warnings = [*data.notes, *censoring.notes], [*data.warnings, *censoring.warnings]
        return cls(data, censoring, cut_off, tail, fits, exponential, notes, warnings)

    @property
    def particles(self) -> int:
        return len(self.censoring.particles.clock)

    @property
    def absorbed(self) -> int:
        return int(self.censoring.particles.absorbed.sum())

    @property
    def dt(self) -> float:
        return self.censoring.particles.dt

    @property
    def conditioned_on(self) -> float | None:
        """The time by which the whole laws take every particle to have arrived."""
        if not (self.fits and self.fits.data.conditioned):
            return None
        return float(self.fits.data.limit * self.censoring.particles.unit)

    @property
    def laws(self) -> dict[str, LawFit]:
        return self.fits.laws if self.fits else {}

    @property
    def rivals(self) -> dict[str, AlternativeFit]:
        return self.fits.rivals if self.fits else {}

    @property
    def likelier(self) -> str | None:
        """Of the walk and the flight, the likelier that fits."""
        fitting = [process for process, fit in self.laws.items() if fit.fits]
        return max(fitting, key=lambda process: self.laws[process].log_likelihood, default=None)

    @property
    def leads(self) -> dict[str, float]:
        """That law's log-likelihood over each rival's. If neither fits, the likelier one's."""
        laws = [self.laws[self.likelier]] if self.likelier else self.laws.values()
        own = max((fit.log_likelihood for fit in laws), default=math.nan)
        return {name: own - fit.log_likelihood for name, fit in self.rivals.items()}

    @property
    def as_good(self) -> list[str]:
        """The rivals that do as well or better, the likeliest first."""
        leads = self.leads
        close = [name for name, lead in leads.items() if lead < _MODERATE]
        return sorted(
            (n for n in close if self.likelier or self.rivals[n].fits), key=leads.__getitem__
        )

    @property
    def best(self) -> str | None:
        """The likelier law, unless an exponential does as well or a rival does far better."""
        beaten = min(self.leads.values(), default=0) <= -_STRONG
        return None if self.exponential or beaten else self.likelier

    @property
    def evidence(self) -> float:
        """The log-likelihood ratio of the walk over the flight."""
        if not self.laws:
            return math.nan
        return self.laws[WALK].log_likelihood - self.laws[FLIGHT].log_likelihood

    @property
    def preferred(self) -> str:
        if not self.best:
            return NEITHER if self.laws or self.data.no_law_reason else UNDECIDED
        lead = self.evidence if self.best == WALK else -self.evidence
        one_law = self.laws[self.best].alpha_high == 1  # whatever ticks suggest
        return EITHER if one_law or lead < _MODERATE else self.best

    @property
    def strength(self) -> str | None:
        """Of the preference over the other law and every rival."""
        if self.preferred not in self.laws:
            return None
        lead = min(abs(self.evidence), *self.leads.values())
        return next((word for least, word in _STRENGTHS if lead >= least), None)

    @property
    def alpha(self) -> float:
        return self.laws[self.best].alpha if self.best else math.nan

    @property
    def alpha_low(self) -> float:
        return min((fit.alpha_low for fit in self._candidates), default=math.nan)

    @property
    def alpha_high(self) -> float:
        return max((fit.alpha_high for fit in self._candidates), default=math.nan)

    @property
    def _candidates(self) -> list[LawFit]:
        if self.preferred == EITHER:
            return [fit for fit in self.laws.values() if fit.fits]
        return [self.laws[self.best]] if self.best else []

    @property
    def conclusion(self) -> str:
        return wording.conclusion(self)

    def as_json(self) -> dict[str, Any]:
        tail, quality = self.tail, ("log_likelihood", "p")
        content = {
            **_fields(self, "particles", "absorbed", "dt", "cut_off", "conditioned_on"),
            **{
                f"{role}_column": self.data.columns.get(role)
                for role in ("time", "absorbed", "entry")
            },
            "exponent": tail.exponent,
            "exponent_low": tail.low,
            "exponent_high": tail.high,
            "t_min": tail.t_min,
            "n_tail": tail.n_tail,
            "fit_status": tail.status,
            **_fields(self, "preferred", "strength"),
            "log_likelihood_ratio": self.evidence,
            **_fields(self, *_ALPHA),
            "laws": {n: _fields(f, *_ALPHA, "time_scale", *quality) for n, f in self.laws.items()},
            "rivals": {n: _fields(f, "shape", "scale", *quality) for n, f in self.rivals.items()},
            **_fields(self, "as_good", "conclusion"),
            "notes": [*self.notes, *self.warnings],
            "warnings": self.warnings,
        }
        return {key: _plain(value) for key, value in content.items()}

    def __repr__(self) -> str:
        return wording.answer(self)


def _censoring(data: Measurements, dt: float | None, cut_off: float | None) -> Censoring:
    """fptsweep's own samples bring their tick, and list every particle."""
    overruled = dt is not None and data.dt is not None and not math.isclose(dt, data.dt)
    if data.dt is not None and not overruled and cut_off is None:
        return Censoring(
            Particles.of(data.passages, data.dt), math.inf, survivors_listed=True, certain=True
        )
    censoring = infer_censoring(data.passages, data.dt if dt is None else dt, cut_off)
    warnings = []
    if overruled:
        warnings.append(f"--dt {dt:g} is used in place of the file's own tick, {data.dt:g}.")
    if cut_off is not None:
        censoring = censoring.with_empty_rows(data.empty_rows)
    elif data.empty_rows and not censoring.survivors_listed:
        warnings.append("If the empty rows stand for particles that never came, give --cut-off.")
    return replace(censoring, warnings=(*warnings, *censoring.warnings))


def _fields(source: object, *names: str) -> dict[str, Any]:
    return {name: _plain(getattr(source, name)) for name in names}


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
