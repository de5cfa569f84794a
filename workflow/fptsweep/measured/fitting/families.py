"""Each process's laws as families with two parameters: α, and the time scale x0^(2α)/D."""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expm1, log1p

from fptsweep.measured.fitting.likelihood import Likelihood
from fptsweep.measured.fitting.profile import Family, Hazards
from fptsweep.measured.fitting.tables import (
    LEAST_ALPHA,
    geometry_table,
    half_line_table,
    log_typical_tau,
)
from fptsweep.measured.geometry import Geometry
from fptsweep.model import FLIGHT
from fptsweep.numerics.diffusion.contour import WIDE, Contour
from fptsweep.numerics.diffusion.free import wave_number
from fptsweep.theory.flight.spitzer import TICKS, stepped_flight_survival

_ALPHAS = np.linspace(LEAST_ALPHA, 1, 21)
_STEPPED_REACH = 10.0
_MOST_TICKS = 250  # the lattice's law is summed at this many ticks, and interpolated between them


def families_of(process: str, data: Likelihood, geometry: Geometry) -> list[Family]:
    """The continuum law, and for times on ticks on the free half-line the stepped law too.

    Such times may be those of a stepped process, or those of a continuous motion seen in frames.
    """
    log_times = np.log(np.maximum(data.times, 1e-300))
    free = geometry.free_half_line
    table = half_line_table(process) if free else geometry_table(process, geometry)

    def continuum(alphas: np.ndarray) -> Hazards:
        curves = table.curves(alphas)
        return lambda indices, logs: curves(indices, log_times - logs[:, None])

    if not free:
        log_medians = log_typical_tau(table.log_tau, table.rows(_ALPHAS))
        return [Family(_ALPHAS, continuum, log_medians=log_medians)]
    families = [Family(_ALPHAS, continuum)]
    if data.rows.dt and process == FLIGHT:
        stepped = _each(lambda alpha: stepped_flight_hazard(alpha, data.times))
        families.append(Family(_ALPHAS[::2], stepped, _STEPPED_REACH))
    elif data.rows.dt:
        log_largest = data.log_typical + _STEPPED_REACH
        stepped = _each(lambda alpha: lattice_hazard(alpha, data.times, log_largest))
        families.append(Family(_ALPHAS, stepped, _STEPPED_REACH, _log_scale_of_first_site))
    return families


def _each(law: Callable[[float], Callable[[float], np.ndarray]]) -> Callable[[np.ndarray], Hazards]:
    """Turn a law that takes one α at a time into one that takes many."""

    def hazards(alphas: np.ndarray) -> Hazards:
        laws = [law(alpha) for alpha in alphas]
        return lambda indices, logs: np.array(
            [laws[p](x) for p, x in zip(indices, logs, strict=True)]
        )

    return hazards


def _log_scale_of_first_site(alpha: np.ndarray) -> np.ndarray:
    return alpha * math.log(2)  # the site j has the time scale (j√2)^(2α) ticks


def lattice_hazard(
    alpha: float, ticks: np.ndarray, log_largest: float
) -> Callable[[float], np.ndarray]:
    """The lattice walk's −ln S at `ticks`, as a function of ln(time scale in ticks).

    The time scale sets the start site, which may be any real number from 1.
    """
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
    """The stepped flight's −ln S at `ticks`, as a function of ln(time scale in ticks).

    Spitzer's identity gives the first ticks. The continuum law, scaled to join it, gives the rest.
    """
    curves = half_line_table(FLIGHT).curves(np.array([alpha]))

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
