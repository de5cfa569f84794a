"""The laws that are usually fitted to waiting times, with SciPy's shapes and scales."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv, log_ndtr
from scipy.stats import invgauss

from fptsweep.measured.fitting.profile import Family, Hazards


@dataclass(frozen=True)
class AlternativeLaw:
    """A law with a shape and a scale.

    `shapes` is the range that is searched. `hazard(x, shape)` is −ln S at the scale 1, and
    `median(shape)` is roughly the median there.
    """

    shapes: tuple[float, float]
    hazard: Callable[[np.ndarray, np.ndarray], np.ndarray]
    median: Callable[[np.ndarray], np.ndarray] = np.ones_like

    def family(self, times: np.ndarray) -> Family:
        """The law in terms of ln(shape) and its median, which are nearly independent in a fit."""

        def hazards(log_shapes: np.ndarray) -> Hazards:
            shapes = np.exp(log_shapes)[:, None]
            medians = self.median(shapes)

            @np.errstate(all="ignore")
            def at(indices: np.ndarray, logs: np.ndarray) -> np.ndarray:
                return self.hazard(
                    times * medians[indices] / np.exp(logs)[:, None], shapes[indices]
                )

            return at

        least, most = np.log(self.shapes)
        return Family(np.unique(np.linspace(least, most, 12)), hazards)


def _gamma_hazard(x: np.ndarray, shape: np.ndarray) -> np.ndarray:
    arrived = gammainc(shape, x)
    hazard, late = -np.log1p(-arrived), arrived > 0.999
    shapes = np.broadcast_to(shape, x.shape)[late]
    hazard[late] = np.minimum(-np.log(gammaincc(shapes, x[late])), np.maximum(x[late], 750))
    return hazard


ALTERNATIVE_LAWS = {
    "lognormal": AlternativeLaw((0.01, 30), lambda x, s: -log_ndtr(-np.log(x) / s)),
    "Weibull": AlternativeLaw((0.03, 100), np.power),
    "gamma": AlternativeLaw((0.02, 1e4), _gamma_hazard, lambda a: gammaincinv(a, 0.5)),
    "inverse Gaussian": AlternativeLaw(
        (1e-4, 1e8), lambda x, mu: -invgauss.logsf(x, mu), lambda mu: 1 / (1 / mu + 0.455)
    ),
}
EXPONENTIAL = AlternativeLaw((1, 1), np.power)
