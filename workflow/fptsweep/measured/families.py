"""The half-line laws as functions of α and a time scale x0^(2α)/D, quick enough to be fitted."""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expm1, log1p

from fptsweep.diffusion.contour import WIDE, Contour
from fptsweep.diffusion.free import wave_number
from fptsweep.model import FLIGHT, Model
from fptsweep.theory.functions import law_of
from fptsweep.theory.spitzer import TICKS, stepped_flight_survival


def continuum_hazard(process: str, alpha: float) -> Callable[[np.ndarray], np.ndarray]:
    """−ln S against t over the time scale. Beyond the table both ends follow their powers."""
    log_tau = np.concatenate(
        [np.arange(-14, -5, 0.5), np.arange(-5, 6, 0.08), np.arange(6, 30.1, 0.5)]
    )
    hazard = -np.log(law_of(Model(alpha, 1, process)).survival(np.exp(log_tau)))
    spline = PchipInterpolator(log_tau, np.log(np.maximum(hazard, 1e-14)))
    slope = (hazard[-1] - hazard[-2]) / 0.5

    def at(tau: np.ndarray) -> np.ndarray:
        log = np.log(np.maximum(tau, 1e-300))
        inside = np.clip(log, log_tau[0], log_tau[-1])
        return np.exp(spline(inside) + np.minimum(log - inside, 0)) + slope * np.maximum(
            log - inside, 0
        )

    return at


def lattice_hazard(
    alpha: float, ticks: np.ndarray, largest: float
) -> Callable[[float], np.ndarray]:
    """−ln S at `ticks`, against a scale of up to `largest` ticks. The start site may be any real."""
    low = -(math.log(max(ticks.max(), largest, 1))) / alpha - 60
    nodes, measure = Contour(0.0, WIDE, True).nodes(max(low, -1400), 40)
    kappa = wave_number(nodes, True)
    decay = np.exp(ticks[:, None] * log1p(-np.exp(alpha * nodes.log)))

    def at(scale: float) -> np.ndarray:
        site = max(math.exp(min(math.log(scale) / (2 * alpha), 600)) / math.sqrt(2), 1)
        survival = np.einsum("tn,n->t", decay, expm1(-site * kappa) * measure).real
        return -np.log(np.clip(survival, 1e-300, 1))

    return at


def stepped_flight_hazard(alpha: float, ticks: np.ndarray) -> Callable[[float], np.ndarray]:
    """Spitzer's law, then the continuum's at the time scale that joins the two."""
    curve, early = continuum_hazard(FLIGHT, alpha), ticks <= TICKS
    log_taus = np.arange(-14, 30, 0.02)
    log_hazards = np.log(curve(np.exp(log_taus)))

    def at(scale: float) -> np.ndarray:
        exact = -np.log(stepped_flight_survival(alpha, scale))
        tau = TICKS / scale
        if exact[-1] > 1e-4:
            tau = math.exp(np.interp(math.log(exact[-1]), log_hazards, log_taus))
        late = exact[-1] + curve(ticks * (tau / TICKS)) - curve(np.array(tau))
        return np.where(early, np.interp(ticks, np.arange(TICKS + 1), exact), late)

    return at
