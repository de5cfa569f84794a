"""Walk, flight or neither, and which α? Whole laws are fitted to all the data by likelihood."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fptsweep.measured.fitting.alternative_laws import EXPONENTIAL, RIVALS
from fptsweep.measured.fitting.families import families_of
from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.fitting.profile import DROP, Peak, peak_of
from fptsweep.measured.observations.censoring import Ending
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.summary.verdict import FEWEST_EVENTS

_MISFIT = 1e-3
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
        return self.p >= _MISFIT


@dataclass(frozen=True)
class LawFit(Fit):
    alpha: float
    alpha_low: float
    alpha_high: float
    time_scale: float


@dataclass(frozen=True)
class RivalFit(Fit):
    shape: float
    scale: float


@dataclass(frozen=True)
class WholeLaws:
    data: Likelihood
    laws: dict[str, LawFit]
    rivals: dict[str, RivalFit]

    @classmethod
    def of(cls, data: Likelihood) -> "WholeLaws":
        laws = {process: fit_law(process, data) for process in (WALK, FLIGHT)}
        return cls(data, laws, {name: fit_rival(name, data) for name in RIVALS})

    @property
    def likeliest(self) -> Fit:
        fits: list[Fit] = [*self.laws.values(), *self.rivals.values()]
        return max(fits, key=lambda fit: fit.log_likelihood)

    def look_exponential(self, ending: Ending) -> bool:
        """Whether an exponential, which the walk's law tends to as α → 0, fits as well.

        Any law starts like one. So where the tail was cut off, α must also be shown to be small.
        """
        fitting = [fit for fit in self.laws.values() if fit.fits]
        plain = peak_of(EXPONENTIAL.family(self.data.times), self.data)
        likeliest = max((fit.log_likelihood for fit in fitting), default=math.inf)
        if plain.log_likelihood <= likeliest - _EXPONENTIAL_MARGIN:
            return False
        if ending.counted:
            cut = np.mean(~ending.observed.absorbed) > 0.02
        else:
            cut = (
                ending.certain and 1e-3 < math.exp(-plain.hazard[-1]) < 0.8
            )  # beyond, the times are just flat
        return not cut or all(fit.alpha_high < _SMALL_ALPHA for fit in fitting)


def fit_law(process: str, data: Likelihood) -> LawFit:
    """On ticks the interval spans both families of the process, unless the data choose one."""
    peaks = [peak_of(family, data) for family in families_of(process, data)]
    best = max(peaks, key=lambda peak: peak.log_likelihood)
    close = [peak for peak in peaks if peak.log_likelihood > best.log_likelihood - DROP]
    low, high = min(peak.low for peak in close), max(peak.high for peak in close)
    scale = best.scale * (data.rows.dt or 1.0)
    return LawFit(*_quality(best, data), best.shape, max(low, 0.0), min(high, 1.0), scale)


def fit_rival(name: str, data: Likelihood) -> RivalFit:
    best = peak_of(RIVALS[name].family(data.times), data)
    shape = math.exp(best.shape)
    scale = best.scale * (data.rows.dt or 1.0) / float(RIVALS[name].median(np.array(shape)))
    return RivalFit(*_quality(best, data), shape, scale)


def _quality(peak: Peak, data: Likelihood) -> tuple[float, float, np.ndarray]:
    return peak.log_likelihood, data.p(peak.hazard), peak.hazard


def whole_laws(ending: Ending) -> tuple[Ending, WholeLaws | None]:
    """The fits, unless there are too few events, and the ending with what they have shown of it."""
    seen = ending.observed
    if ending.counted and (ending.certain or seen.entry.any()):
        enough = seen.exposure().events.sum() >= FEWEST_EVENTS
        return ending, WholeLaws.of(Likelihood.of(seen)) if enough else None
    arrivals = ending.arrivals
    if seen.absorbed.sum() < FEWEST_EVENTS:
        return ending, None
    if arrivals.exposure().events.sum() < FEWEST_EVENTS / 2:  # most times equal the greatest
        as_given = replace(ending, counted=True, certain=True)
        return (ending, None) if ending.certain else whole_laws(as_given)
    conditioned = WholeLaws.of(Likelihood.of(arrivals, ending.edge))
    if ending.certain or seen.entry.any():
        return ending, conditioned
    best, others = conditioned.likeliest, len(seen.clock) - len(arrivals.clock)
    others -= not ending.counted  # the greatest time set the limit, and is no survivor
    implied = len(arrivals.clock) / math.expm1(np.clip(best.cumulative_hazard[-1], 1e-30, 700))
    if not ending.counted and not (best.fits and implied > others + _AGAINST_ALL_ARRIVING):
        return ending, conditioned
    everyone, allowance = conditioned.data.with_alive(others)
    gain = best.log_likelihood + allowance - WholeLaws.of(everyone).likeliest.log_likelihood
    if gain > (_AGAINST_A_GUESSED_COUNT if ending.counted else _AGAINST_ALL_ARRIVING):
        return ending.cut_short(), conditioned
    return whole_laws(replace(ending, certain=True)) if ending.counted else (ending, conditioned)
