"""A flight's first arrival at a point, for α > ½, from the moments M(p) = E τ^p of τ = DT/x0^(2α).

S = (1/2πi) ∫ M(p) τ^(−p) dp/p. The contour is moved past the first pole on either side, whose
residue is the leading term, so that both ends of the curve keep their digits.
"""

import math

import numpy as np
from scipy.special import gamma, rgamma

from fptsweep.model import Model
from fptsweep.theory.law import MellinLaw

_STEP = 0.04
_HEIGHTS = 1j * _STEP * np.arange(750)


class ArrivalLaw(MellinLaw):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.late, self.early = 1 - 0.5 / model.alpha, -1 - 0.5 / model.alpha  # the first poles

    def _regular(self, p: np.ndarray | float) -> np.ndarray:
        """M(p) without its factors Γ(late − p) Γ(p − early)."""
        alpha = self.model.alpha
        constant = math.gamma(1.5) / (math.gamma(self.late) * math.gamma(-self.early))
        ratio = gamma(1 - alpha * p) * rgamma(1.5 + alpha * p) * rgamma(1 - p)
        return constant * 4.0 ** (-alpha * p) * ratio

    def _terms(self, pole: float, line: float) -> tuple[np.ndarray, np.ndarray]:
        """Powers p and weights w, with S = Re Σ w τ^(−p), plus 1 for a line left of 0."""
        p = line + _HEIGHTS
        moments = self._regular(p) * gamma(self.late - p) * gamma(p - self.early)
        weights = moments / p * _STEP / math.pi
        weights[0] /= 2
        return np.append(pole, p), np.append(self.residue(pole), weights)

    def residue(self, pole: float) -> float:
        return float(self._regular(pole)) * math.gamma(self.late - self.early) / pole

    def _curve(self, t: np.ndarray, order: int, arrived: bool = False) -> np.ndarray:
        log_tau, values = np.log(t) - math.log(self.model.time_scale), np.empty(len(t))
        sides = (self.late, 0.75, log_tau >= 0), (self.early, self.early - 0.5, log_tau < 0)
        for pole, line, part in sides:
            p, weights = self._terms(pole, line)
            weights = weights * {0: 1, 1: p, -1: 1 / (1 - p)}[order]
            chunks = np.array_split(log_tau[part], 1 + part.sum() // 200)
            sums = [np.einsum("tn,n->t", np.exp(-np.outer(c, p)), weights).real for c in chunks]
            values[part] = np.concatenate(sums) + ((line < 0 and order < 1) - arrived)
        return np.clip(-values if arrived else values, 0, 1)

    def cdf(self, t: np.ndarray) -> np.ndarray:
        return self._curve(t, 0, arrived=True)


def arrival_amplitude(model: Model) -> float:
    """A in S(t) → A t^(1/2α − 1)."""
    law = ArrivalLaw(model)
    return law.residue(law.late) * model.time_scale**law.late
