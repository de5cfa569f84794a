"""Which of the fitted laws the data prefer, how strongly, and with which α."""

import math
from dataclasses import dataclass, replace

from fptsweep.measured.fitting.law_fits import AlternativeFit, BoxFit, LawFit, LawFits
from fptsweep.measured.geometry import Geometry
from fptsweep.measured.observations.censoring import Censoring
from fptsweep.measured.readers.measurements import Measurements
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.tail.fit import TailFit

EITHER, NEITHER, UNDECIDED = "either", "neither", "too few events"
BOX = "box"
MODERATE, STRONG, DECISIVE = 3.0, 5.0, 10.0  # log-likelihood ratios
_STRENGTHS = ((DECISIVE, "decisively"), (STRONG, "strongly"), (MODERATE, "moderately"))
_NO_ALPHA = dict.fromkeys(("alpha", "alpha_low", "alpha_high"), math.nan)


@dataclass(frozen=True, repr=False)
class Comparison:
    """The fits to one sample, and what follows from them. `Assessment` documents the attributes.

    `exponential` is whether a plain exponential fits as well as the laws. `abrupt_beginning` is the
    earliest recorded time, if the times crowd against it, and otherwise None.
    """

    data: Measurements
    censoring: Censoring
    geometry: Geometry
    tail: TailFit
    fits: LawFits | None
    exponential: bool
    abrupt_beginning: float | None
    cut_off: float | None
    dead_time: float
    delay: float
    notes: list[str]
    warnings: list[str]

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
        """The time by which the laws take every particle to have arrived, if there is one."""
        if not (self.fits and self.fits.data.conditioned):
            return None
        return float(self.fits.data.limit * self.fits.data.unit)

    @property
    def laws(self) -> dict[str, LawFit]:
        """Each process's fit. It has no α if a box does as well as the assumed half-line."""
        laws = self.fits.laws if self.fits else {}
        if self.box:
            return {process: replace(fit, **_NO_ALPHA) for process, fit in laws.items()}  # type: ignore[arg-type]
        return laws

    @property
    def box(self) -> BoxFit | None:
        """The box that does as well as the half-line, where no geometry was stated."""
        if not self.fits or self.geometry.stated:
            return None
        return self.fits.competing_box(self.censoring)

    @property
    def rivals(self) -> dict[str, AlternativeFit]:
        """The alternative laws. With no geometry stated, the last is a box."""
        if not self.fits:
            return {}
        box = {} if self.geometry.stated else {BOX: self.box or self.fits.box}
        return self.fits.alternatives | box

    @property
    def likelier(self) -> str | None:
        """The likelier of the walk and the flight, among those that fit."""
        return self.fits.likelier if self.fits else None

    @property
    def leads(self) -> dict[str, float]:
        """The likelier law's log-likelihood, less that of each alternative.

        A box that does not compete is left out, since a wide box is the half-line itself.
        """
        own = self.fits.reference.log_likelihood if self.fits else math.nan
        rivals = {name: fit for name, fit in self.rivals.items() if name != BOX or self.box}
        return {name: own - fit.log_likelihood for name, fit in rivals.items()}

    @property
    def as_good(self) -> list[str]:
        """The alternatives that do as well as the likelier law or better, the likeliest first."""
        leads, rivals = self.leads, self.rivals
        close = [name for name, lead in leads.items() if lead < MODERATE]
        return sorted((n for n in close if self.likelier or rivals[n].fits), key=leads.__getitem__)

    @property
    def best(self) -> str | None:
        """The likelier law, unless a box or an exponential does as well, or another far better."""
        beaten = min(self.leads.values(), default=0) <= -STRONG
        return None if self.box or self.exponential or beaten else self.likelier

    @property
    def evidence(self) -> float:
        """The log-likelihood ratio of the walk over the flight, or NaN unless both were fitted."""
        if FLIGHT not in self.laws:
            return math.nan
        return self.laws[WALK].log_likelihood - self.laws[FLIGHT].log_likelihood

    @property
    def preferred(self) -> str:
        if not self.best:
            return NEITHER if self.laws or self.data.no_law_reason else UNDECIDED
        lead = self.evidence if self.best == WALK else -self.evidence
        # At α = 1 the two processes are one, even if the ticks happen to favour one of them.
        return EITHER if self.laws[self.best].alpha_high == 1 or lead < MODERATE else self.best

    @property
    def strength(self) -> str | None:
        """How far the preferred law leads the other process and every alternative."""
        if self.preferred not in self.laws or FLIGHT not in self.laws:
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
