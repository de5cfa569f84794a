"""Paths above the spectrum, on which the trapezoid rule converges geometrically."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import digamma, expit, log1p

from fptsweep.numerics.diffusion.base import Nodes

WIDE = math.pi / 4


@dataclass(frozen=True)
class Contour:
    """λ = apex + z with z = exp(u + iθ), or on a lattice apex + (2 − 2 apex) z/(1 + z).

    The second is an arc from the apex to 2 − apex, inside the disc where |1 − λ^α| ≤ 1.
    θ is π/2 + `lean` − `gap`: the integrand is bounded in a strip of half-width `gap` in u.
    """

    apex: float
    gap: float
    on_lattice: bool
    lean: float = 0.0

    @property
    def angle(self) -> float:
        return math.pi / 2 + self.lean - self.gap

    def leaning(self, alpha: float) -> "Contour":
        """Below α = 1 a mode decays for 1 − α radians past the vertical, where φ cannot grow."""
        lean = 2.0 ** math.floor(math.log2(1 - alpha)) if alpha < 1 else 0.0
        return replace(self, gap=self.gap + lean / 2, lean=lean)

    @property
    def step(self) -> float:
        return 0.15 * self.gap  # the trapezoid rule's error is exp(−2π gap/step) = 6e-19

    def nodes(self, low: float, high: float, step: float = 0.0) -> tuple[Nodes, np.ndarray]:
        """Nodes for u from `low` to `high`, and w with (1/π) Im ∫ g dλ/λ = Re Σ w g."""
        step = step or self.step
        u = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)
        log_z = u + 1j * self.angle
        z = np.exp(log_z)
        if self.on_lattice:
            log_offset = math.log(2 - 2 * self.apex) + np.where(
                u < 0, log_z - log1p(z), -log1p(np.exp(-np.maximum(u, 0) - 1j * log_z.imag))
            )
            stretch = 1 / (1 + z)
        else:
            log_offset, stretch = log_z, np.ones_like(z)
        offset = np.exp(log_offset)
        nodes = Nodes(offset, log_offset)
        if self.apex:
            nodes = Nodes.at(self.apex + offset)
            stretch *= offset / nodes.value
        return nodes, stretch * step / (1j * math.pi)


@dataclass(frozen=True)
class AxisContour(Contour):
    """Along the real axis from 0 to the apex, inside a continuous spectrum, and then away from it.

    Above four dimensions the tail comes from an imaginary part of φ that is far below its real
    part. Only on the real axis do the two stay apart.
    """

    def nodes(self, low: float, high: float, step: float = 0.0) -> tuple[Nodes, np.ndarray]:
        step, log_apex = step or self.step, math.log(self.apex)
        u = step * np.arange(math.floor((low - log_apex) / step), math.ceil(40 / step))
        log_axis = log_apex - np.logaddexp(0, -u) + 0j
        ray, weights = super().nodes(log_apex - 40, high, step)
        nodes = Nodes(np.append(np.exp(log_axis), ray.value), np.append(log_axis, ray.log))
        return nodes, np.append(expit(-u) * step / (1j * math.pi), weights)


@dataclass(frozen=True)
class PlaneContour(Contour):
    """A contour from 0 for the open plane, where φ − 1 falls only as 1/ln λ.

    Below u = `knee` it takes steps that are longer by the factor `stretch`. That factor is 1/α,
    since a mode's decay depends on αu, and φ hardly changes there.
    """

    knee: float = 0.0
    stretch: float = 1.0

    def nodes(self, low: float, high: float, step: float = 0.0) -> tuple[Nodes, np.ndarray]:
        step = step or self.step
        low = max(low, self.knee + (low - self.knee) / self.stretch)
        v = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)
        log = v - (self.stretch - 1) * np.logaddexp(0, self.knee - v) + 1j * self.angle
        weights = (1 + (self.stretch - 1) * expit(self.knee - v)) * step / (1j * math.pi)
        weights[0] /= 2
        return Nodes(np.exp(log), log), weights

    def far_end(self, first: complex) -> float:
        """The rule's sum over all the nodes that it leaves out, from φ − 1 at its first node.

        There φ − 1 = A/(ln(−λ) − B) with real A and B, so the sum is a digamma function.
        """
        slope = (1 / first).imag / (self.angle - math.pi) if abs(first) > 1e-300 else 0.0
        if not slope:
            return 0.0
        step = self.step * self.stretch
        total = digamma(1 - 1 / (first * slope * step)) / slope + first * step / 2
        return float(total.imag) / math.pi


@dataclass(frozen=True)
class Quadrature:
    """∫ f dμ = Re Σ weights · f(λ), for several measures μ, one a row.

    The last `poles` nodes are exact terms. `noise` bounds the weights' rounding errors.
    """

    log_nodes: np.ndarray
    weights: np.ndarray
    noise: np.ndarray
    poles: int = 0

    def apply(self, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Integrals and their errors, for each measure and each row of f."""
        path = len(self.log_nodes) - self.poles

        def total(part: slice) -> np.ndarray:  # einsum, since BLAS's bits depend on its threads
            return np.einsum("mn,tn->mt", self.weights[:, part], f[:, part])

        even, odd = total(slice(0, path, 2)), total(slice(1, path, 2))
        value = (even + odd + total(slice(path, None))).real
        rounding = np.einsum("mn,tn->mt", self.noise, np.abs(f))
        # Halving the step squares the rule's relative error, which even − odd measures.
        coarse = np.abs((even - odd).real)
        error = rounding + coarse * np.minimum(1, coarse / (1e15 * rounding + 1e-300))
        return value, np.where(np.isfinite(value + error), error, np.inf)
