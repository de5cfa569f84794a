"""The amplitude of the walk's power-law tail in open space, or under a force that dies out.

Near λ = 0 the spectral measure is C λ^(ν−1) dλ with ν = |d/2 − 1|, so that the share of the walkers
that have yet to arrive tends to C Γ(ν/α)/α (Dt)^(−ν/α).
"""

import math

import numpy as np

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.numerics.diffusion.base import Nodes
from fptsweep.numerics.diffusion.spectrum import spectrum_of


def _log_coefficient(model: Model) -> float:
    """Find ln C from the imaginary part of the diffusion's transform on the real axis."""
    diffusion, power = spectrum_of(model).diffusion, abs(model.dimension / 2 - 1)
    log_lam = np.array([diffusion.log_smooth - 25 / min(power, 1)], dtype=complex)
    phase = diffusion.log_conditional(Nodes(np.exp(log_lam), log_lam))[0, 0].imag
    if not phase > 1e-300:
        raise NoExactLawError("the amplitude of this tail is lost in rounding. Lower beta.")
    return float(math.log(phase / math.pi) + diffusion.log_shares[0] - power * log_lam[0].real)


def log_amplitude_outside_sphere(model: Model) -> float:
    """The logarithm of the amplitude in three or more dimensions."""
    moments = (model.dimension / 2 - 1) / model.alpha
    log_clock = math.lgamma(moments) - math.log(model.alpha) - moments * math.log(model.diffusivity)
    return _log_coefficient(model) + log_clock


def log_gain_from_force(model: Model) -> float:
    """On the half-line, ln of the amplitude over that of the same walk with no force.

    The gain is the mean of exp(βV(x) − βV(∞)) between the wall and the start.
    """
    free = model.start_site * math.sqrt(2) if model.dt else model.x0
    return _log_coefficient(model) - math.log(free / math.pi)
