"""The half-line laws as functions of α and a time scale x0^(2α)/D, quick enough to be fitted."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.interpolate import BarycentricInterpolator, PchipInterpolator
from scipy.special import expm1, log1p

from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.fitting.profile import Family, Hazards
from fptsweep.model import FLIGHT, Model
from fptsweep.numerics.diffusion.contour import WIDE, Contour
from fptsweep.numerics.diffusion.free import wave_number
from fptsweep.theory.flight.spitzer import TICKS, stepped_flight_survival
from fptsweep.theory.functions import law_of

_LEAST_ALPHA = 0.04
_ALPHAS = np.linspace(_LEAST_ALPHA, 1, 21)
_NODES = 28  # of Chebyshev's, in ln α
_LOG_TAU = np.concatenate(
    [np.arange(-14, -5, 0.5), np.arange(-5, 6, 0.08), np.arange(6, 30.1, 0.5)]
)
_STEPPED_REACH = 10.0
_MOST_TICKS = 250  # at which the lattice's law is summed

Curves = Callable[
    [np.ndarray, np.ndarray], np.ndarray
]  # (places among the α, rows of ln τ) to −ln S


def families_of(process: str, data: Likelihood) -> list[Family]:
    """Times on ticks may be a stepped process's own, or a continuous motion's seen in frames."""
    log_times = np.log(np.maximum(data.times, 1e-300))

    def in_frames(alphas: np.ndarray) -> Hazards:
        curves = continuum_hazards(process, alphas)
        return lambda places, logs: curves(places, log_times - logs[:, None])

    families = [Family(_ALPHAS, in_frames)]
    if data.rows.dt and process == FLIGHT:
        stepped = _each(lambda alpha: stepped_flight_hazard(alpha, data.times))
        families.append(Family(_ALPHAS[::2], stepped, _STEPPED_REACH))
    elif data.rows.dt:
        log_largest = data.log_typical + _STEPPED_REACH
        stepped = _each(lambda alpha: lattice_hazard(alpha, data.times, log_largest))
        families.append(Family(_ALPHAS, stepped, _STEPPED_REACH, _log_scale_of_first_site))
    return families


def _each(law: Callable[[float], Callable[[float], np.ndarray]]) -> Callable[[np.ndarray], Hazards]:
    def hazards(alphas: np.ndarray) -> Hazards:
        laws = [law(alpha) for alpha in alphas]
        return lambda places, logs: np.array(
            [laws[p](x) for p, x in zip(places, logs, strict=True)]
        )

    return hazards


@cache
def _continuum_table(process: str) -> BarycentricInterpolator:
    """From ln α to −ln S at `_LOG_TAU`."""
    logs = math.log(_LEAST_ALPHA) * np.sin(np.linspace(0, math.pi / 2, _NODES)) ** 2
    survival = [law_of(Model(a, 1, process)).survival(np.exp(_LOG_TAU)) for a in np.exp(logs)]
    weights = (-1.0) ** np.arange(_NODES) * np.r_[0.5, np.ones(_NODES - 2), 0.5]
    return BarycentricInterpolator(logs, -np.log(survival), wi=weights)


def continuum_hazards(process: str, alphas: np.ndarray) -> Curves:
    """τ is t over the time scale. Beyond the table both ends follow their powers."""
    table = np.maximum(_continuum_table(process)(np.log(alphas)), 1e-14)
    cubics = PchipInterpolator(_LOG_TAU, np.log(table), axis=1).c
    slopes = (table[:, -1] - table[:, -2]) / (_LOG_TAU[-1] - _LOG_TAU[-2])

    def at(places: np.ndarray, log_tau: np.ndarray) -> np.ndarray:
        inside = np.clip(log_tau, _LOG_TAU[0], _LOG_TAU[-1])
        piece = np.searchsorted(_LOG_TAU[1:-1], inside)
        (a, b, c, d), x = cubics[:, piece, places[:, None]], inside - _LOG_TAU[piece]
        beyond = log_tau - inside
        log = ((a * x + b) * x + c) * x + d + np.minimum(beyond, 0)
        return np.exp(log) + slopes[places, None] * np.maximum(beyond, 0)

    return at


def _log_scale_of_first_site(alpha: np.ndarray) -> np.ndarray:
    return alpha * math.log(2)  # the site j has the time scale (j√2)^(2α) ticks


def lattice_hazard(
    alpha: float, ticks: np.ndarray, log_largest: float
) -> Callable[[float], np.ndarray]:
    """−ln S at `ticks`, against ln of a scale in ticks. The start site may be any real from 1."""
    low = -max(math.log(ticks.max()), log_largest, 0) / alpha - 60
    nodes, measure = Contour(0.0, WIDE, True).nodes(max(low, -1400), 40)
    kappa = wave_number(nodes, True)
    summed = ticks
    if len(ticks) > _MOST_TICKS:
        wanted = np.geomspace(1, ticks[-1], _MOST_TICKS)
        summed = np.union1d(ticks[[0, -1]], ticks[np.searchsorted(ticks[:-1], wanted)])
    decay = np.exp(summed[:, None] * log1p(-np.exp(alpha * nodes.log))) * measure

    def at(log_scale: float) -> np.ndarray:
        site = math.exp(min(log_scale / (2 * alpha), 600)) / math.sqrt(2)
        survival = np.einsum("tn,n->t", decay, expm1(-site * kappa)).real
        hazard = -np.log(np.clip(survival, 1e-300, 1)) * (summed > 0)
        if summed is ticks:
            return hazard
        return PchipInterpolator(np.log1p(summed), hazard)(np.log1p(ticks))

    return at


def stepped_flight_hazard(alpha: float, ticks: np.ndarray) -> Callable[[float], np.ndarray]:
    """Spitzer's law, then the continuum's at the time scale that joins the two."""
    curves = continuum_hazards(FLIGHT, np.array([alpha]))

    def curve(log_tau: np.ndarray) -> np.ndarray:
        return curves(np.zeros(1, dtype=int), log_tau[None])[0]

    log_taus = np.arange(-14, 30, 0.02)
    log_hazards = np.log(curve(log_taus))
    later = np.log(np.maximum(np.append(TICKS, ticks) / TICKS, 1))

    def at(log_scale: float) -> np.ndarray:
        exact = -np.log(stepped_flight_survival(alpha, math.exp(log_scale)))
        join = math.log(TICKS) - log_scale
        if exact[-1] > 1e-4:
            join = float(np.interp(math.log(exact[-1]), log_hazards, log_taus))
        late = curve(join + later)
        return np.interp(ticks, np.arange(TICKS + 1), exact) + late[1:] - late[0]

    return at
