"""The laws of K, the number of steps that the lattice walk takes in a tick."""

import math
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class StepLaw:
    log_scale: Callable[[float], float]  # from α, ln of Δx^(2α)/(2^α DΔt)


STEP_LAWS = {
    "sibuya": StepLaw(lambda alpha: 0.0),
    "pareto": StepLaw(lambda alpha: -math.lgamma(1 - alpha)),
}
