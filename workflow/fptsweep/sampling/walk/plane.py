"""The continuum walk outside a disc in the open plane, where the diffusion's time τ overflows."""

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.diffusion.quantiles import exit_quantiles
from fptsweep.sampling.samples import LEFT, Sampler, Samples
from fptsweep.sampling.walk.continuum import fill_uniforms, run_on_clock


def plane_walk(point: Point) -> Sampler:
    """T = τ^α Σ^(−α)/D is formed from ln τ. A T that overflows too is later than any t_max."""
    model = point.model
    ((_, _, quantiles),) = exit_quantiles(model).values()

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        drawn, (unused, u) = Samples.empty(len(particles)), np.empty((2, len(particles)))
        fill_uniforms(key, particles, 0, unused, u)
        log_tau = quantiles.log_since_delay(u)
        if quantiles.delay:
            log_tau = np.logaddexp(log_tau, np.log(quantiles.delay))
        drawn.wall[:], drawn.time[:] = LEFT, 1.0
        run_on_clock(key, particles, model.alpha, model.diffusivity, drawn.time)
        with np.errstate(over="ignore"):
            drawn.time[:] = np.exp(model.alpha * log_tau + np.log(drawn.time))
        return drawn

    return sample
