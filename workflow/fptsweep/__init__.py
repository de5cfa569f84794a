"""First-passage times of superdiffusive walks: samplers, exact laws and tail fits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.version import __version__

if TYPE_CHECKING:
    from fptsweep.measured.assessment import Assessment, assess
    from fptsweep.measured.observations.fit_tail import fit_tail
    from fptsweep.model import Model
    from fptsweep.sampling.positions import simulate_positions
    from fptsweep.sampling.simulate import simulate
    from fptsweep.sampling.trajectories.table import trajectories
    from fptsweep.statistics.tail.fit import TailFit
    from fptsweep.sweep.storage.results import load
    from fptsweep.theory.functions import (
        cdf,
        density,
        mean_fpt,
        position_density,
        quantile,
        survival,
    )
    from fptsweep.theory.half_line import optimal_alpha, survival_bounds, tail_amplitude
    from fptsweep.theory.optimum import optimum

# Loaded on first use, so that `fptsweep --help` and a dry run import no compiler.
_HOMES = {
    "Model": "model",
    "simulate": "sampling.simulate",
    "simulate_positions": "sampling.positions",
    "trajectories": "sampling.trajectories.table",
    "TailFit": "statistics.tail.fit",
    "fit_tail": "measured.observations.fit_tail",
    "Assessment": "measured.assessment",
    "assess": "measured.assessment",
    "load": "sweep.storage.results",
    "optimal_alpha": "theory.half_line",
    "survival_bounds": "theory.half_line",
    "tail_amplitude": "theory.half_line",
    "optimum": "theory.optimum",
    "cdf": "theory.functions",
    "quantile": "theory.functions",
    "density": "theory.functions",
    "mean_fpt": "theory.functions",
    "position_density": "theory.functions",
    "survival": "theory.functions",
}

__all__ = [
    "Assessment",
    "InputError",
    "Model",
    "NoExactLawError",
    "TailFit",
    "__version__",
    "assess",
    "cdf",
    "density",
    "fit_tail",
    "load",
    "mean_fpt",
    "optimal_alpha",
    "optimum",
    "position_density",
    "quantile",
    "simulate",
    "simulate_positions",
    "survival",
    "survival_bounds",
    "tail_amplitude",
    "trajectories",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fptsweep' has no attribute {name!r}")
    return getattr(import_module(f"fptsweep.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
