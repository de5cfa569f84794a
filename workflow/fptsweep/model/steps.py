"""The laws of K, the number of steps that the compounded walk takes in one tick.

Every law has P(K = k) ~ k^(−1−α), and so the same continuum limit. A further law is one entry in
STEP_LAWS. The cut-off, the samplers, the exact laws and the costs are all derived from the entry.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial.polynomial import polyval

from fptsweep.errors import InputError
from fptsweep.model.kinds.kind import WALK

if TYPE_CHECKING:
    from fptsweep.model.model import Model

SIBUYA = "sibuya"
_TERMS = 64  # of each power series here, all of whose terms fall about as fast as 2^−k

GammaVariates = Callable[[float], np.ndarray]  # fresh gamma variates of the given shape


@dataclass(frozen=True)
class StepFamily:
    """A law of K for every α. G is its generating function, E z^K.

    The law must be a mixture of geometric laws, as every completely monotone law is.
    """

    # ln C, where 1 − G(1 − λ) tends to C λ^α for small λ. It sets the lattice spacing.
    log_scale: Callable[[float], float]
    # 1 − G(1 − λ), from α and ln λ. It must keep its digits for small and for complex λ.
    loss: Callable[[float, np.ndarray], np.ndarray]
    # P(K > k) for k = 1, 2, ..., from α and those k.
    survival: Callable[[float, np.ndarray], np.ndarray]
    # (a, b) such that P(K > k) is proportional to y^(−α) (1 − αb/24y² + O(y^−4)), with y = k + a.
    expansion: Callable[[float], tuple[float, float]]
    # Draws of p, such that K is geometric and ends after each step with the probability p.
    mixing: Callable[[float, GammaVariates], np.ndarray]
    allows_alpha_one: bool = False


def _sibuya_mixing(alpha: float, gamma: GammaVariates) -> np.ndarray:
    """Beta(α, 1 − α) variates."""
    part = gamma(alpha)
    return part / (part + gamma(1 - alpha))


@lru_cache(maxsize=64)
def _polylogarithm_series(alpha: float) -> np.ndarray:
    """The coefficients of (−μ)^k in Li_α(e^−μ) − Γ(1 − α) μ^(α − 1), which are ζ(α − k)/k!."""
    from scipy.special import factorial, zeta  # checking a model need not load SciPy

    k = np.arange(_TERMS)
    return zeta(alpha - k) / factorial(k)


def _pareto_loss(alpha: float, log_lam: np.ndarray) -> np.ndarray:
    """λ Li_α(z)/z at z = 1 − λ, by the power series in z for small z, and else by that in ln z."""
    from scipy.special import log1p

    lam = np.exp(log_lam)
    small, loss = np.abs(1 - lam) < 0.5, np.empty_like(lam)
    loss[small] = lam[small] * polyval(1 - lam[small], np.arange(1.0, _TERMS) ** -alpha)
    lam, log_lam = lam[~small], log_lam[~small]
    tiny = log_lam.real < -40  # there μ is λ to rounding, and λ itself may have underflowed
    mu = -log1p(-lam)
    log_mu = np.where(tiny, log_lam, np.log(np.where(tiny, 1, mu)))
    singular = math.gamma(1 - alpha) * np.exp(log_lam - log_mu + alpha * log_mu)
    loss[~small] = (singular + lam * polyval(-mu, _polylogarithm_series(alpha))) / (1 - lam)
    return loss


STEP_LAWS = {
    SIBUYA: StepFamily(
        log_scale=lambda alpha: 0.0,
        loss=lambda alpha, log_lam: np.exp(alpha * log_lam),
        survival=lambda alpha, k: np.cumprod(1 - np.longdouble(alpha) / k),
        expansion=lambda alpha: ((1 - alpha) / 2, 1 - alpha * alpha),
        mixing=_sibuya_mixing,
        allows_alpha_one=True,
    ),
    "pareto": StepFamily(
        log_scale=lambda alpha: math.lgamma(1 - alpha),
        loss=_pareto_loss,
        survival=lambda alpha, k: (k + 1) ** -np.longdouble(alpha),
        expansion=lambda alpha: (1.0, 0.0),
        mixing=lambda alpha, gamma: -np.expm1(-gamma(alpha)),
    ),
}


@dataclass(frozen=True)
class StepLaw:
    """One model's law of K. A cut-off c weights P(K = k) by q^k, with q = exp(−1/c)."""

    name: str
    alpha: float
    cutoff: float | None = None

    @property
    def family(self) -> StepFamily:
        return STEP_LAWS[self.name]

    @property
    def is_plain_sibuya(self) -> bool:
        return self.name == SIBUYA and self.cutoff is None

    @property
    def log_scale(self) -> float:
        """ln C in Δx^(2α) = 2^α D Δt/C. A cut-off does not change it."""
        return self.family.log_scale(self.alpha)

    @property
    def cutoff_rate(self) -> float:
        """−ln q, which is 0 with no cut-off."""
        return 0.0 if self.cutoff is None else 1 / self.cutoff

    @property
    def final_alpha(self) -> float:
        """The α that the walk shows at the longest times: with a cut-off it diffuses normally."""
        return self.alpha if self.cutoff is None else 1.0

    @property
    def final_scale(self) -> float:
        """The limit of loss/λ^final_alpha for small λ. With a cut-off it is the mean of K."""
        if self.cutoff is None:
            return math.exp(self.log_scale)
        return float(self.loss(np.array([-300.0]))[0] * math.exp(300))

    @property
    def crossover_ticks(self) -> float:
        """About how many ticks pass before the cut-off is felt. It is 0 with no cut-off."""
        return 0.0 if self.cutoff is None else 1 / self._loss_at_cutoff

    def loss(self, log_lam: np.ndarray) -> np.ndarray:
        """1 − G(1 − λ): the share that a tick takes from a mode which loses λ in each step."""
        complex_log = np.asarray(log_lam, dtype=complex)
        if self.is_plain_sibuya:
            return self.family.loss(self.alpha, log_lam)
        if self.cutoff is None:
            loss = self.family.loss(self.alpha, complex_log)
        else:  # callers divide by the loss, so it must not underflow
            loss = self._cut_loss(
                np.exp(np.maximum(complex_log.real, -690) + 1j * complex_log.imag)
            )
        return loss if np.iscomplexobj(log_lam) else loss.real

    def ticks_for(self, steps: float) -> float:
        """About how many ticks it takes to make so many steps."""
        if self.is_plain_sibuya or math.isinf(steps):
            return steps**self.alpha
        return 1 / float(self.loss(np.array([-math.log(max(steps, 1))]))[0])

    def survival(self, last: int) -> np.ndarray:
        """P(K > k) for k = 0 to `last`. With a cut-off its error is absolute, about 1e-15."""
        k = np.arange(1, last + 1)
        beyond = np.append(1, self.family.survival(self.alpha, k))
        if self.cutoff is not None:
            weights = -np.diff(beyond) * np.exp(-self.cutoff_rate * (k - 1))
            if self.cutoff_rate * last > 40:  # no weight lies further out
                total = weights.sum()
            else:
                total = (1 - self._loss_at_cutoff) * math.exp(self.cutoff_rate)
            beyond = np.append(1, np.maximum(total - np.cumsum(weights), 0) / total)
        return beyond.astype(float)

    @cached_property
    def _loss_at_cutoff(self) -> float:
        """1 − G(q), with the G that has no cut-off."""
        return float(self._uncut_loss(np.array([-math.expm1(-self.cutoff_rate)]))[0].real)

    def _uncut_loss(self, lam: np.ndarray) -> np.ndarray:
        return self.family.loss(self.alpha, np.log(lam.astype(complex)))

    def _cut_loss(self, lam: np.ndarray) -> np.ndarray:
        """(G(q) − G(qz))/G(q). Where that difference would cancel, it is a Taylor series about q."""
        if self.cutoff_rate > 1:  # G(q) is then small itself, and the series in z is short
            return lam * polyval(1 - lam, self.survival(_TERMS))
        gap = -math.expm1(-self.cutoff_rate)
        change = lam * math.exp(-self.cutoff_rate) / gap  # 1 − qz is gap (1 + change)
        loss = self._uncut_loss(gap * (1 + change)) - self._loss_at_cutoff
        near = np.abs(change) < 0.125
        loss[near] = polyval(4 * change[near], self._taylor_series)
        return loss / (1 - self._loss_at_cutoff)

    @cached_property
    def _taylor_series(self) -> np.ndarray:
        """In powers of 4 × `change`, by Cauchy's integral over the circle where that is 1 in size."""
        circle = 1 + np.exp(2j * np.pi * np.arange(_TERMS) / _TERMS) / 4
        series = np.fft.fft(self._uncut_loss(-math.expm1(-self.cutoff_rate) * circle)).real / _TERMS
        return np.append(0, series[1:])


@lru_cache(maxsize=256)
def step_law(name: str, alpha: float, cutoff: float | None) -> StepLaw:
    """At α = 1 every tick is one step, so a cut-off changes nothing."""
    return StepLaw(name, alpha, cutoff if alpha < 1 else None)


def check_steps(model: "Model") -> None:
    """Refuse `steps` and `step_cutoff` in a model that has no steps to count."""
    named = [f"`steps: {model.steps}`"] * (model.steps != SIBUYA)
    named += ["`step_cutoff`"] * (model.step_cutoff is not None)
    if not named:
        return
    if model.process != WALK:
        raise InputError(
            f"{named[0]} sets the number of steps in a tick of the walk, and a Lévy flight makes one "
            "jump in each tick. Use `process: compounded`, or leave the key out for the flight."
        )
    if not model.dt:
        raise InputError(
            f"{named[0]} sets the number of steps in a tick, and `dt: 0` has no ticks. Set dt above 0, "
            "or leave the key out: every step law has the same continuum limit."
        )
    if model.alpha == 1 and not STEP_LAWS[model.steps].allows_alpha_one:
        raise InputError(
            f"`steps: {model.steps}` needs alpha below 1, since at 1 it has no diffusion limit on this "
            "scale. Lower alpha, or use `steps: sibuya`."
        )
