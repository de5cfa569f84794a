"""The walk's law, the flight's and their alternatives, each fitted to all the times by likelihood."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fptsweep.measured.fitting.alternative_laws import ALTERNATIVE_LAWS, EXPONENTIAL
from fptsweep.measured.fitting.box import WIDEST_BOX, best_box
from fptsweep.measured.fitting.families import families_of
from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.fitting.profile import INTERVAL_DROP, Maximum, maximise
from fptsweep.measured.geometry import Geometry
from fptsweep.measured.observations.censoring import Censoring
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.summary.verdict import FEWEST_EVENTS

SMALL_BOX = 10.0  # its far wall is at most this many times as far from the start as its near one
_LEAST_P = 1e-3
# These three are in log-likelihood. docs/methods/measured.md has the error rates that they give.
_ANY_BOX_LEAD, _SMALL_BOX_MARGIN, _EXPONENTIAL_MARGIN = 3.0, 1.0, 2.0
_SMALL_ALPHA = 0.2
# Conditioning on arrival must raise the log-likelihood by this much before the number of survivors
# is disbelieved: the first where that number was guessed, the second where it seemed to be 0.
# Each is passed by chance once in a hundred times.
_AGAINST_A_GUESSED_COUNT, _AGAINST_ALL_ARRIVING = 3.3, 4.6


@dataclass(frozen=True)
class Fit:
    """A fitted law.

    `p` is the p-value of its goodness of fit, and `cumulative_hazard` is its −ln S at the times of
    the life table.
    """

    log_likelihood: float
    p: float
    cumulative_hazard: np.ndarray = field(repr=False)

    @property
    def fits(self) -> bool:
        return self.p >= _LEAST_P


@dataclass(frozen=True)
class LawFit(Fit):
    """The fit of the walk or the flight. D and its interval are NaN unless the start was stated."""

    alpha: float
    alpha_low: float
    alpha_high: float
    time_scale: float
    diffusivity: float
    diffusivity_low: float
    diffusivity_high: float


@dataclass(frozen=True)
class AlternativeFit(Fit):
    shape: float
    scale: float


@dataclass(frozen=True)
class BoxFit(AlternativeFit):
    """The fit of a process in a box of unknown size.

    `shape` is the far wall's distance from the start over the near wall's, and `scale` is the time
    scale of the near wall's distance.
    """

    process: str
    alpha: float


@dataclass(frozen=True)
class LawFits:
    """All the fits to one sample.

    `laws` has each process that has a law in the geometry. `box` is the likeliest box of any size,
    and `small_box` the likeliest up to `SMALL_BOX`.
    """

    data: Likelihood
    laws: dict[str, LawFit]
    alternatives: dict[str, AlternativeFit]
    box: BoxFit
    small_box: BoxFit

    @classmethod
    def of(cls, data: Likelihood, geometry: Geometry) -> "LawFits":
        laws = {WALK: fit_law(WALK, data, geometry)}
        if geometry.has_law(FLIGHT):
            laws[FLIGHT] = fit_law(FLIGHT, data, geometry)
        alternatives = {name: fit_alternative(name, data) for name in ALTERNATIVE_LAWS}
        box = max((fit_box(process, data) for process in (WALK, FLIGHT)), key=_log_likelihood)
        small_box = box if box.shape <= SMALL_BOX else fit_box(WALK, data, SMALL_BOX)
        return cls(data, laws, alternatives, max(box, small_box, key=_log_likelihood), small_box)

    @property
    def likeliest(self) -> Fit:
        """The likeliest fit among the processes, the alternative laws and the small box."""
        fits: list[Fit] = [*self.laws.values(), *self.alternatives.values(), self.small_box]
        return max(fits, key=_log_likelihood)

    @property
    def likelier(self) -> str | None:
        """The likelier of the walk and the flight, among those that fit."""
        fitting = [process for process, fit in self.laws.items() if fit.fits]
        return max(fitting, key=lambda process: self.laws[process].log_likelihood, default=None)

    @property
    def reference(self) -> LawFit:
        """The law that the alternatives are measured against: the likelier, even if neither fits."""
        if self.likelier:
            return self.laws[self.likelier]
        return max(self.laws.values(), key=_log_likelihood)

    def competing_box(self, censoring: Censoring) -> BoxFit | None:
        """The box that does as well as the half-line, if there is one.

        A wide box is the half-line itself, and so always comes close. It must be clearly ahead,
        whereas a small box need only come close. A cut-off can hide even a small box's far wall, so
        with one the small box must be ahead, and must also give another α.
        """
        own, small = self.reference, self.small_box
        lead = small.log_likelihood - own.log_likelihood
        if censoring.hides_the_tail and self.likelier:
            small_competes = lead > 0 and not own.alpha_low <= small.alpha <= own.alpha_high
        else:
            small_competes = lead > -_SMALL_BOX_MARGIN
        any_competes = self.box.log_likelihood - own.log_likelihood > _ANY_BOX_LEAD
        box = self.box if any_competes else small if small_competes else None
        return box if box and (box.fits or self.likelier) else None

    def exponential_fits_as_well(self, censoring: Censoring) -> bool:
        """Whether an exponential, which the walk's law tends to as α → 0, fits as well as the laws.

        Every law starts like an exponential. So where the tail was cut off, this also asks that α is
        shown to be small.
        """
        fitting = [fit for fit in self.laws.values() if fit.fits]
        exponential = maximise(EXPONENTIAL.family(self.data.times), self.data)
        likeliest = max(map(_log_likelihood, fitting), default=math.inf)
        if exponential.log_likelihood <= likeliest - _EXPONENTIAL_MARGIN:
            return False
        cut_off = censoring.hides_the_tail
        if not censoring.survivors_listed:  # above this range the times are merely uniform
            cut_off = cut_off and 1e-3 < math.exp(-exponential.hazard[-1]) < 0.8
        return not cut_off or all(fit.alpha_high < _SMALL_ALPHA for fit in fitting)


def fit_law(process: str, data: Likelihood, geometry: Geometry) -> LawFit:
    """Fit α and the time scale of one process.

    On ticks, α's interval spans the stepped law's and the continuum's, unless the data reject one
    of them.
    """
    maxima = [maximise(family, data) for family in families_of(process, data, geometry)]
    best = max(maxima, key=_log_likelihood)
    close = [m for m in maxima if m.log_likelihood >= best.log_likelihood - INTERVAL_DROP]
    low, high = max(min(m.low for m in close), 0.0), min(max(m.high for m in close), 1.0)
    scale = best.scale * data.unit
    alphas, logs = np.hstack([[[best.shape], [math.log(best.scale)]], *(m.outline for m in close)])
    log_length = math.log(geometry.unit_length) if geometry.stated else math.nan
    with np.errstate(over="ignore"):
        found = np.exp(2 * alphas * log_length - logs) / data.unit
    diffusivity = float(found[0]), float(found.min()), float(found.max())
    return LawFit(*_quality(best, data), best.shape, low, high, scale, *diffusivity)


def fit_alternative(name: str, data: Likelihood) -> AlternativeFit:
    law = ALTERNATIVE_LAWS[name]
    best = maximise(law.family(data.times), data)
    shape = math.exp(best.shape)
    scale = best.scale * data.unit / float(law.median(np.array(shape)))
    return AlternativeFit(*_quality(best, data), shape, scale)


def fit_box(process: str, data: Likelihood, widest: float = WIDEST_BOX) -> BoxFit:
    best = best_box(process, data, widest)
    quality = best.log_likelihood, data.p(best.hazard, parameters=3), best.hazard
    return BoxFit(*quality, best.far_wall, best.scale * data.unit, process, best.alpha)


def _quality(maximum: Maximum, data: Likelihood) -> tuple[float, float, np.ndarray]:
    return maximum.log_likelihood, data.p(maximum.hazard), maximum.hazard


def _log_likelihood(fit: Fit | Maximum) -> float:
    return fit.log_likelihood


def fit_laws(censoring: Censoring, geometry: Geometry) -> tuple[Censoring, LawFits | None]:
    """The censoring, corrected by what the fits show of it, and the fits, or None for too few events.

    Where the number of survivors is in doubt, the laws are fitted to the arrivals alone and then to
    all particles. If the first fit is much the likelier, survivors are missing from the data.
    """
    particles, listed = censoring.particles, censoring.survivors_listed
    settled = censoring.certain or particles.staggered_entry
    if listed and settled:
        enough = particles.life_table().events.sum() >= FEWEST_EVENTS
        return censoring, LawFits.of(Likelihood.of(particles), geometry) if enough else None
    arrivals = censoring.arrivals
    if particles.absorbed.sum() < FEWEST_EVENTS:
        return censoring, None
    if arrivals.life_table().events.sum() < FEWEST_EVENTS / 2:  # most times equal the greatest
        as_given = replace(censoring, survivors_listed=True, certain=True)
        return (censoring, None) if censoring.certain else fit_laws(as_given, geometry)
    conditioned = LawFits.of(Likelihood.of(arrivals, censoring.table_limit), geometry)
    if settled:
        return censoring, conditioned
    best = conditioned.likeliest
    survivors = len(particles.clock) - len(arrivals.clock)
    survivors -= not listed  # the greatest time set the limit, and is no survivor
    hazard = best.cumulative_hazard[-1] - best.cumulative_hazard[0]
    expected = len(arrivals.clock) / math.expm1(np.clip(hazard, 1e-30, 700))
    if not listed and not (best.fits and expected > survivors + _AGAINST_ALL_ARRIVING):
        return censoring, conditioned
    everyone, allowance = conditioned.data.with_survivors(survivors)
    gain = best.log_likelihood + allowance - LawFits.of(everyone, geometry).likeliest.log_likelihood
    if gain > (_AGAINST_A_GUESSED_COUNT if listed else _AGAINST_ALL_ARRIVING):
        return censoring.truncated(), conditioned
    if listed:
        return fit_laws(replace(censoring, certain=True), geometry)
    return censoring, conditioned
