"""Walk or flight, and which α? Both half-line laws are fitted to all the data by likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtrc

from fptsweep.measured.families import continuum_hazard, lattice_hazard, stepped_flight_hazard
from fptsweep.model import FLIGHT
from fptsweep.statistics.exposure import Exposure
from fptsweep.statistics.hazard import log_likelihood
from fptsweep.statistics.tail import Z95

_ALPHAS = np.linspace(0.05, 1, 20)
_SCALE_RANGE = 4.0  # in ln, around the data's typical time
_DROP = Z95**2 / 2  # in log-likelihood, at the ends of a 95% interval

Hazard = Callable[[float], np.ndarray]  # from a time scale to −ln S at the rows' ends


@dataclass(frozen=True)
class LawFit:
    """`cumulative_hazard` is the fitted −ln S at `times`, and `p` tests the fit."""

    alpha: float
    alpha_low: float
    alpha_high: float
    time_scale: float
    log_likelihood: float
    p: float
    times: np.ndarray = field(repr=False)
    cumulative_hazard: np.ndarray = field(repr=False)


class WholeLaw:
    def __init__(self, rows: Exposure) -> None:
        self.rows = rows = _from_time_zero(rows)
        self.times, places = np.unique(np.append(rows.low, rows.high), return_inverse=True)
        self._low, self._high = np.split(places, 2)
        left = np.cumprod(1 - rows.events / rows.at_risk)
        half = min(int(np.searchsorted(-left, -0.5)), len(left) - 1)
        self._log_typical = math.log(
            rows.high[half] * math.log(2) / -math.log(np.clip(left[half], 0.5, 1 - 1e-12))
        )

    def fit(self, process: str) -> LawFit:
        """Times on ticks may be a stepped process's own, or a continuous motion's seen in frames."""

        def in_frames(alpha: float) -> Hazard:
            curve = continuum_hazard(process, alpha)
            return lambda scale: curve(self.times / scale)

        def stepped(alpha: float) -> Hazard:
            if process == FLIGHT:
                return stepped_flight_hazard(alpha, self.times)
            return lattice_hazard(alpha, self.times, math.exp(self._log_typical + _SCALE_RANGE + 1))

        fits = [self._best(family) for family in [in_frames] + [stepped] * bool(self.rows.dt)]
        best = max(fits, key=lambda fit: fit.log_likelihood)
        close = [fit for fit in fits if fit.log_likelihood > best.log_likelihood - _DROP]
        low, high = min(f.alpha_low for f in close), max(f.alpha_high for f in close)
        return replace(best, alpha_low=low, alpha_high=high)

    def exponential_log_likelihood(self) -> float:
        """The walk's law tends to an exponential as α → 0."""
        return self._over_scale(lambda scale: self.times / scale)[0]

    def _row_hazards(self, hazard: np.ndarray) -> np.ndarray:
        return np.maximum(hazard[self._high] - hazard[self._low], 1e-30)

    def _score(self, hazard: np.ndarray) -> float:
        return float(log_likelihood(self.rows, self._row_hazards(hazard)).sum())

    def _over_scale(self, hazard: Hazard) -> tuple[float, float, np.ndarray]:
        grid = self._log_typical + np.linspace(-_SCALE_RANGE, _SCALE_RANGE, 9)
        start = max(grid, key=lambda log: self._score(hazard(math.exp(log))))
        best = minimize_scalar(
            lambda log: -self._score(hazard(math.exp(log))),
            bounds=(start - 1, start + 1),
            options={"xatol": 1e-4},
        )
        return -best.fun, math.exp(best.x), hazard(math.exp(best.x))

    def _best(self, family: Callable[[float], Hazard]) -> LawFit:
        profile = cache(lambda alpha: self._over_scale(family(alpha)))
        scores = np.array([profile(alpha)[0] for alpha in _ALPHAS])
        top = int(scores.argmax())
        around = _ALPHAS[max(top - 1, 0)], _ALPHAS[min(top + 1, len(_ALPHAS) - 1)]
        peak = minimize_scalar(lambda a: -profile(a)[0], bounds=around, options={"xatol": 1e-4}).x
        alpha = max(peak, _ALPHAS[top], key=lambda a: profile(a)[0])
        score, scale, hazard = profile(alpha)
        floor = score - _DROP
        inside = np.append(_ALPHAS[scores >= floor], alpha)  # a flight's profile can have two humps

        def end(last: float, beyond: np.ndarray, limit: float) -> float:
            if not len(beyond):
                return limit
            return brentq(lambda a: profile(a)[0] - floor, last, beyond[0], xtol=1e-4)

        low = end(inside.min(), _ALPHAS[inside.min() > _ALPHAS][::-1], 0.0)
        high = end(inside.max(), _ALPHAS[inside.max() < _ALPHAS], 1.0)
        unit = self.rows.dt or 1.0
        return LawFit(
            float(alpha), low, high, scale * unit, score, self._p(hazard), self.times * unit, hazard
        )

    def _p(self, hazard: np.ndarray) -> float:
        """χ² of observed less expected events, in about twenty stretches of time."""
        rows = self.rows
        chance = -np.expm1(-self._row_hazards(hazard))
        excess, variance = rows.events - rows.at_risk * chance, rows.at_risk * chance * (1 - chance)
        starts, needed, gathered = [], 10.0, 0.0
        for row in range(len(variance) - 1, -1, -1):  # small cells in the tail, where laws differ
            gathered += variance[row]
            if gathered >= needed:
                starts.append(row)
                gathered, needed = 0.0, min(2 * needed, max(10.0, variance.sum() / 15))
        cells = [0, *reversed(starts[:-1])]
        statistic = (
            np.add.reduceat(excess, cells) ** 2 / (np.add.reduceat(variance, cells) + 1e-9)
        ).sum()
        return float(chdtrc(max(len(cells) - 2, 1), statistic))


def _from_time_zero(rows: Exposure) -> Exposure:
    """Add the stretch before the first event."""
    if rows.low[0] == 0:
        return rows
    first = (0.0, rows.low[0], rows.at_risk[rows.low == rows.low[0]].sum(), 0.0)
    columns = (rows.low, rows.high, rows.at_risk, rows.events)
    low, high, at_risk, events = (np.append(a, b) for a, b in zip(first, columns, strict=True))
    return Exposure(low, high, at_risk, events, rows.dt)
