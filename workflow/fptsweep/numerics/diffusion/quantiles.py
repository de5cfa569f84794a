"""The diffusion's exit time τ, wall by wall, as a table that can be inverted."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.special import expm1

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.numerics.diffusion.spectrum import Function, Spectrum, best_of, spectrum_of

_EARLIEST, _LATEST = -23.0, 38.0  # log-odds of 1e-10, and of a chance too small to be drawn
_LAST_LOG_TIME = 690.0
_TOLERANCE = 1e-8
_DENSE = 2**16


@dataclass(frozen=True)
class Quantiles:
    """A table of ln(τ − delay) against the log-odds of having left, which keeps both tails accurate."""

    log_odds: np.ndarray
    log_times: np.ndarray
    delay: float = 0.0

    def __call__(self, u: np.ndarray) -> np.ndarray:
        return self.delay + np.exp(self.log_since_delay(u))

    def log_since_delay(self, u: np.ndarray) -> np.ndarray:
        return np.interp(np.log(u / (1 - u)), self.log_odds, self.log_times)


def exit_quantiles(model: Model) -> dict[int, tuple[float, float, Quantiles]]:
    """For each wall, the stretch of (0, 1) that chooses it, and its quantiles."""
    spectrum = spectrum_of(model).delayed
    left = float(spectrum.splitting_probabilities[0])
    stretches = {0: (0.0, left if model.exits[1] or model.escapes else 1.0)}
    if model.exits[1]:
        stretches[1] = (left, 1.0)
    return {
        wall: (low, high, _tabulate(spectrum, wall))
        for wall, (low, high) in stretches.items()
        if high - low > 2.0**-54
    }


def _last_log_time(spectrum: Spectrum) -> float:
    """A value of ln t by which the log-odds have passed _LATEST, if floats reach that far."""
    if spectrum.diffusion.spectral_gap:
        return 9 - spectrum.log_first
    return _LAST_LOG_TIME if spectrum.in_plane else min(90 - spectrum.log_first, _LAST_LOG_TIME)


def _first_log_times(spectrum: Spectrum) -> np.ndarray:
    """The table's first knots. Few are needed in a tail that has no exponential cut-off."""
    last = _last_log_time(spectrum)
    settled = min(9 - spectrum.log_first, last)
    first = min(2 * math.log(spectrum.diffusion.nearest_exit) - 22, settled - 24)
    if spectrum.diffusion.spectral_gap:
        return np.arange(first, last, 0.5)
    return np.append(np.arange(first, settled, 1.0), np.linspace(settled + 0.5, last + 1, 24))


def _log_odds(spectrum: Spectrum, wall: int, log_t: np.ndarray) -> np.ndarray:
    """Four rows: ln t, the log-odds of having left by t, their slope in ln t, and their error."""
    t, slowest = np.exp(log_t), -_last_log_time(spectrum)
    left, left_error = spectrum.integrate(lambda lam, t: np.exp(-t * np.exp(lam)), t, slowest)

    def beside(f: Function) -> np.ndarray:  # the tail's contours are of no use before the tail
        early = spectrum.rule(next(spectrum.contours()), spectrum.lowest(slowest))
        return np.array(best_of(iter([early]), f, t))[:, wall]

    def rate_term(lam: np.ndarray, t: np.ndarray) -> np.ndarray:
        return t * np.exp(lam - t * np.exp(lam))

    done, done_error = beside(lambda lam, t: -expm1(-t * np.exp(lam)))
    rate, late = beside(rate_term)[0], left[wall] < 1e-3 * spectrum.splitting_probabilities[wall]
    rate[late] = spectrum.integrate(rate_term, t[late], slowest)[0][wall]
    done, left = np.maximum(done, 1e-300), np.maximum(left[wall], 1e-300)
    with np.errstate(over="ignore", invalid="ignore"):
        error = done_error / done + left_error[wall] / left
        return np.stack([log_t, np.log(done) - np.log(left), rate * (1 / done + 1 / left), error])


@lru_cache(maxsize=32)
def _tabulate(spectrum: Spectrum, wall: int) -> Quantiles:
    """Refine a cubic spline until it meets the law at its midpoints, then sample it densely."""
    table = _log_odds(spectrum, wall, _first_log_times(spectrum))
    for _ in range(40):  # close in on both ends, past which the values are noise
        late = np.flatnonzero(table[1] > _LATEST)
        end = late[0] + 1 if len(late) else table.shape[1]
        begin = np.flatnonzero(table[1, :end] < _EARLIEST).max(initial=0)
        table = table[:, begin:end]
        if table.shape[1] < 2:
            raise _too_strong(spectrum)
        unending = spectrum.in_plane and not len(late)
        if table[1, 1] < _EARLIEST + 1 and (unending or table[1, -2] > _LATEST - 1):
            break
        table = _merged(
            table, _log_odds(spectrum, wall, (table[0, [0, -2]] + table[0, [1, -1]]) / 2)
        )
    table = table[:, 1:-1]
    if table.shape[1] < 2 or not np.isfinite(table).all():
        raise _too_strong(spectrum)
    rough = np.ones(table.shape[1] - 1, dtype=bool)
    while rough.any() and table.shape[1] < 20_000:
        middles = _log_odds(spectrum, wall, ((table[0, :-1] + table[0, 1:]) / 2)[rough])
        missed = np.abs(CubicHermiteSpline(*table[:3])(middles[0]) - middles[1])
        wrong = middles[0, missed > _TOLERANCE + 10 * middles[3]]
        table = _merged(table, middles)
        rough = np.isin(table[0, :-1], wrong) | np.isin(table[0, 1:], wrong)
    absolute = table[3] * np.exp(-np.abs(table[1])) * spectrum.splitting_probabilities[wall]
    cut_short = table[1, 0] > -18 or (table[1, -1] < 25 and not unending)
    if rough.any() or not absolute.max() < 1e-9 or cut_short:
        raise _too_strong(spectrum)
    count = table.shape[1]
    log_times = np.interp(np.linspace(0, count - 1, _DENSE), np.arange(count), table[0])
    log_odds = np.maximum.accumulate(CubicHermiteSpline(*table[:3])(log_times))
    if unending:  # from here on the odds grow linearly in ln t
        later = log_times[-1] * np.geomspace(1, 100, 2**13)[1:]
        gain = np.log1p(table[2, -1] * (later - log_times[-1]))
        log_odds, log_times = np.append(log_odds, log_odds[-1] + gain), np.append(log_times, later)
    return Quantiles(log_odds, log_times, float(spectrum.diffusion.delays[wall]))


def _too_strong(spectrum: Spectrum) -> NoExactLawError:
    lattice = ", or set dt above 0" if spectrum.diffusion.model.dimension == 1 else ""
    return NoExactLawError(
        f"the force is too strong for the continuum to be sampled accurately. Lower beta{lattice}."
    )


def _merged(table: np.ndarray, more: np.ndarray) -> np.ndarray:
    both = np.concatenate([table, more], axis=1)
    return both[:, np.unique(both[0], return_index=True)[1]]
