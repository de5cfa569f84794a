"""Walk, flight or neither, and which α? Whole laws are fitted to all the data by likelihood."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fptsweep.measured.fitting.alternative_laws import ALTERNATIVE_LAWS, EXPONENTIAL
from fptsweep.measured.fitting.families import families_of
from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.fitting.profile import INTERVAL_DROP, Maximum, maximise
from fptsweep.measured.observations.censoring import Censoring
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.summary.verdict import FEWEST_EVENTS

_LEAST_P = 1e-3
_EXPONENTIAL_MARGIN = 2.0
_SMALL_ALPHA = 0.2
# How much likelier conditioning must make the arrivals before a count of the others is disbelieved.
# Each is passed by chance once in a hundred times.
_AGAINST_A_GUESSED_COUNT, _AGAINST_ALL_ARRIVING = 3.3, 4.6


@dataclass(frozen=True)
class Fit:
    """`p` tests the fit. `cumulative_hazard` is the law's −ln S at the times of the life table."""

    log_likelihood: float
    p: float
    cumulative_hazard: np.ndarray = field(repr=False)

    @property
    def fits(self) -> bool:
        return self.p >= _LEAST_P


@dataclass(frozen=True)
class LawFit(Fit):
    alpha: float
    alpha_low: float
    alpha_high: float
    time_scale: float


@dataclass(frozen=True)
class AlternativeFit(Fit):
    shape: float
    scale: float


@dataclass(frozen=True)
class LawFits:
    data: Likelihood
    laws: dict[str, LawFit]
    rivals: dict[str, AlternativeFit]

    @classmethod
    def of(cls, data: Likelihood) -> "LawFits":
        laws = {process: fit_law(process, data) for process in (WALK, FLIGHT)}
        return cls(data, laws, {name: fit_alternative(name, data) for name in ALTERNATIVE_LAWS})

    @property
    def likeliest(self) -> Fit:
        fits: list[Fit] = [*self.laws.values(), *self.rivals.values()]
        return max(fits, key=lambda fit: fit.log_likelihood)

    def exponential_fits_as_well(self, censoring: Censoring) -> bool:
        """Whether an exponential, which the walk's law tends to as α → 0, fits as well.

        Any law starts like one. So where the tail was cut off, α must also be shown to be small.
        """
        fitting = [fit for fit in self.laws.values() if fit.fits]
        plain = maximise(EXPONENTIAL.family(self.data.times), self.data)
        likeliest = max((fit.log_likelihood for fit in fitting), default=math.inf)
        if plain.log_likelihood <= likeliest - _EXPONENTIAL_MARGIN:
            return False
        if censoring.survivors_listed:
            cut = np.mean(~censoring.particles.absorbed) > 0.02
        else:
            cut = (
                censoring.certain and 1e-3 < math.exp(-plain.hazard[-1]) < 0.8
            )  # beyond, the times are just flat
        return not cut or all(fit.alpha_high < _SMALL_ALPHA for fit in fitting)


def fit_law(process: str, data: Likelihood) -> LawFit:
    """On ticks the interval spans both families of the process, unless the data choose one."""
    maxima = [maximise(family, data) for family in families_of(process, data)]
    best = max(maxima, key=lambda maximum: maximum.log_likelihood)
    close = [
        maximum
        for maximum in maxima
        if maximum.log_likelihood > best.log_likelihood - INTERVAL_DROP
    ]
    low, high = min(maximum.low for maximum in close), max(maximum.high for maximum in close)
    scale = best.scale * (data.rows.dt or 1.0)
    return LawFit(*_quality(best, data), best.shape, max(low, 0.0), min(high, 1.0), scale)


def fit_alternative(name: str, data: Likelihood) -> AlternativeFit:
    best = maximise(ALTERNATIVE_LAWS[name].family(data.times), data)
    shape = math.exp(best.shape)
    scale = (
        best.scale * (data.rows.dt or 1.0) / float(ALTERNATIVE_LAWS[name].median(np.array(shape)))
    )
    return AlternativeFit(*_quality(best, data), shape, scale)


def _quality(maximum: Maximum, data: Likelihood) -> tuple[float, float, np.ndarray]:
    return maximum.log_likelihood, data.p(maximum.hazard), maximum.hazard


def fit_laws(censoring: Censoring) -> tuple[Censoring, LawFits | None]:
    """The fits, unless there are too few events, and the ending with what they have shown of it."""
    particles = censoring.particles
    if censoring.survivors_listed and (censoring.certain or particles.entry.any()):
        enough = particles.life_table().events.sum() >= FEWEST_EVENTS
        return censoring, LawFits.of(Likelihood.of(particles)) if enough else None
    arrivals = censoring.arrivals
    if particles.absorbed.sum() < FEWEST_EVENTS:
        return censoring, None
    if arrivals.life_table().events.sum() < FEWEST_EVENTS / 2:  # most times equal the greatest
        as_given = replace(censoring, survivors_listed=True, certain=True)
        return (censoring, None) if censoring.certain else fit_laws(as_given)
    conditioned = LawFits.of(Likelihood.of(arrivals, censoring.table_limit))
    if censoring.certain or particles.entry.any():
        return censoring, conditioned
    best, others = conditioned.likeliest, len(particles.clock) - len(arrivals.clock)
    others -= not censoring.survivors_listed  # the greatest time set the limit, and is no survivor
    implied = len(arrivals.clock) / math.expm1(np.clip(best.cumulative_hazard[-1], 1e-30, 700))
    if not censoring.survivors_listed and not (
        best.fits and implied > others + _AGAINST_ALL_ARRIVING
    ):
        return censoring, conditioned
    everyone, allowance = conditioned.data.with_survivors(others)
    gain = best.log_likelihood + allowance - LawFits.of(everyone).likeliest.log_likelihood
    if gain > (_AGAINST_A_GUESSED_COUNT if censoring.survivors_listed else _AGAINST_ALL_ARRIVING):
        return censoring.truncated(), conditioned
    return (
        fit_laws(replace(censoring, certain=True))
        if censoring.survivors_listed
        else (censoring, conditioned)
    )
