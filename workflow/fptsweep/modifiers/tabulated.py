"""A law that is known by its densities, and whose other curves are their integrals."""

import math

import numpy as np

from fptsweep.errors import NoExactLawError
from fptsweep.modifiers.modifier import ModifiedLaw
from fptsweep.numerics.quadrature.integrals import Geometric, Integral
from fptsweep.theory.law import Law


def checked_chance(law: Law, chance: float, what: str) -> float:
    """The relative error of a chance that comes from the law's early arrivals, if it is usable."""
    if not chance > max(1e-280, 1e5 * law.early_error):
        raise NoExactLawError(f"the chance of arriving before {what} is zero, or lost in rounding.")
    return law.early_error / chance


class TabulatedLaw(ModifiedLaw):
    log_factor = -math.inf  # ln of the factor by which the density shrinks in each period

    def _integrate(self, first_period: Integral, escape: float, arrival: float) -> None:
        """The table is scaled to the known chance of arrival, from which it differs by its error."""
        self._table = first_period
        if self.period:
            self._table = Geometric(first_period, self.period, self.log_factor)
        self._scale = arrival / self._table.total.sum()
        self.escape_probability = escape
        self.splitting_probabilities = self._scale * self._table.total

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return np.maximum(self._scale * self._table.after(t), 0)

    def yet_to_arrive(self, t: np.ndarray) -> np.ndarray:
        return self.survival_by_wall(t).sum(axis=0)

    def cdf(self, t: np.ndarray) -> np.ndarray:
        return np.clip(self._scale * self._table.before(t).sum(axis=0), 0, 1)
