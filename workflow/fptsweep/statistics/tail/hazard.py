"""Maximum-likelihood fits of a tail's hazard, above many thresholds at once.

Over a row of the life table the cumulative hazard is H = A(rate) + c · B. A is the tail's own form,
and B that of its first correction, whose size c is fitted too. The row's events are binomial
with probability 1 − exp(−H), which is exact for ticks and for censored particles.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from fptsweep.statistics.binning.life_table import LifeTable


class Form(ABC):
    """The form of a tail, with a correction that falls as S^order, or none if `order` is 0.

    The methods take `rate` as a column, with one entry for each threshold.
    """

    def __init__(self, order: float = 0.0) -> None:
        self.order = order

    @abstractmethod
    def leading(self, rows: LifeTable, rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The leading term A of each row's cumulative hazard, and dA/d(rate)."""

    @abstractmethod
    def log_correction(
        self, rows: LifeTable, t: np.ndarray, rate: np.ndarray, start: np.ndarray
    ) -> np.ndarray:
        """ln of the correction's size at t over its size at the threshold `start`."""


class PowerLaw(Form):
    """S ∝ t^(−γ).

    On ticks S ∝ Γ(m + 1)/Γ(m + 1 + γ), which is a Sibuya clock's hazard γ/(m + γ) in tick m. That is
    nearly a power of m + (1 + γ)/2, but not nearly enough where γ is large.
    """

    def leading(self, rows: LifeTable, rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not rows.dt:
            slope = np.log1p((rows.high - rows.low) / rows.low) * np.ones_like(rate)
            return rate * slope, slope
        # Stirling: ln Γ(x + ½) = x ln x − x − 1/24x + a constant.
        low, high = rows.low + 0.5, rows.high + 0.5
        span = np.log1p((high - low) / (low + rate))
        rest = [x * np.log1p(rate / x) + rate / (24 * x * (x + rate)) for x in (low, high)]
        slope = span + ((high + rate) ** -2 - (low + rate) ** -2) / 24
        return rate * span + rest[1] - rest[0], slope

    def log_correction(
        self, rows: LifeTable, t: np.ndarray, rate: np.ndarray, start: np.ndarray
    ) -> np.ndarray:
        shift = (1 + rate) / 2 * bool(rows.dt)
        return -self.order * rate * np.log((t + shift) / (start + shift))


class Exponential(Form):
    """S ∝ exp(−rt)."""

    def leading(self, rows: LifeTable, rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slope = (rows.high - rows.low) * np.ones_like(rate)
        return rate * slope, slope

    def log_correction(
        self, rows: LifeTable, t: np.ndarray, rate: np.ndarray, start: np.ndarray
    ) -> np.ndarray:
        return -self.order * rate * (t - start)


@dataclass(frozen=True)
class Fits:
    """Each array has one entry for each threshold. A fit that failed has a NaN rate."""

    rate: np.ndarray
    error: np.ndarray
    log_likelihood: np.ndarray


def log_likelihood(rows: LifeTable, hazard: np.ndarray) -> np.ndarray:
    """The log-likelihood of each row of the life table, without the binomial coefficient."""
    absorbed = np.where(rows.events > 0, rows.events * np.log(-np.expm1(-hazard)), 0.0)
    return absorbed - np.where(rows.at_risk > rows.events, (rows.at_risk - rows.events) * hazard, 0)


@np.errstate(all="ignore")
def fit_above(rows: LifeTable, form: Form, thresholds: np.ndarray) -> Fits:
    """Fit the rows after each threshold, by Fisher scoring.

    A is linearised in the rate, and B is evaluated, at an estimate that is updated a few times.
    """
    rows, start = rows.after(thresholds.min(initial=np.inf)), thresholds[:, None]
    used = rows.low >= start

    def total(terms: np.ndarray) -> np.ndarray:
        return np.where(used, terms, 0.0).sum(axis=1, keepdims=True)

    def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.einsum("tr,tr->t", first, second)[:, None]

    events, at_risk = rows.events * used, rows.at_risk * used
    rate, size = np.ones_like(start), np.zeros_like(start)
    for _ in range(3):
        leading, a = form.leading(rows, rate)
        rate = rate * total(rows.events) / total((rows.at_risk - rows.events / 2) * leading)
    b = base = np.zeros_like(a)
    for iteration in range(14):
        if iteration in (0, 2, 5):
            leading, a = form.leading(rows, rate)
            base = leading - rate * a
            if form.order and iteration:
                ends = [
                    np.exp(form.log_correction(rows, t, rate, start)) for t in (rows.low, rows.high)
                ]
                b = ends[0] - ends[1]
            # A row before its threshold gets a hazard that is finite and that no step moves.
            base, a, b = np.where(used, base, 1.0), np.where(used, a, 0.0), np.where(used, b, 0.0)
        hazard = base + rate * a + size * b
        odds = 1 / np.expm1(hazard)  # of surviving the row
        score, weight = events * (1 + odds) - at_risk, at_risk * odds
        weighted_a = weight * a
        aa, ab, bb = dot(weighted_a, a), dot(weighted_a, b), dot(weight * b, b)
        along_a, along_b = dot(score, a), dot(score, b)
        bb = np.where(bb > 0, bb, 1.0)
        variance = 1 / (aa - ab * ab / bb)
        step = (along_a - ab / bb * along_b) * variance
        size_step = (along_b - ab * step) / bb
        # The step is damped so that it at most halves a hazard, which keeps all of them positive.
        fall = -((step * a + size_step * b) / hazard).min(axis=1, keepdims=True, initial=0)
        damping = 1 / np.maximum(1, 2 * np.maximum(fall, -step / rate))
        rate, size = rate + damping * step, size + damping * size_step
        if iteration > 5 and not (np.abs(step) > 1e-3 * np.sqrt(variance)).any():
            break
    converged = np.abs(step) < 0.05 * np.sqrt(variance)
    fitted = total(log_likelihood(rows, base + rate * a + size * b))
    return Fits(np.where(converged, rate, np.nan)[:, 0], np.sqrt(variance)[:, 0], fitted[:, 0])
