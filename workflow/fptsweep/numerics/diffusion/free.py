"""The base diffusion with no potential, in one dimension.

Its solutions are exp(±κx), with κ² = −λ, or on a lattice cosh κ = 1 − λ.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import expm1, log1p

from fptsweep.model import Model
from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes


def wave_number(nodes: Nodes, on_lattice: bool) -> np.ndarray:
    root = -1j * np.exp(nodes.log / 2)  # √(−λ) for λ above the real axis
    return 2 * np.arcsinh(root / math.sqrt(2)) if on_lattice else root


def _with_image(exponent: np.ndarray, absorbing: bool) -> np.ndarray:
    """1 ∓ exp(−2κd): a wave and its image in a wall at the distance d."""
    return -expm1(-2 * exponent) if absorbing else 1 + np.exp(-2 * exponent)


class FreeDiffusion(BaseDiffusion):
    def __init__(self, model: Model) -> None:
        self.model = model
        left, right = model.exits
        margin = 0.5 if model.on_lattice else 0.0  # a lattice reflects half a site further out
        self._left_mirror = 0.0 if left else -margin
        self._right_mirror = self.end + (0.0 if right else margin)
        self._width = self._right_mirror - self._left_mirror
        slowest = math.pi / (self._width if left and right else 2 * self._width)
        self.spectral_gap = 2 * math.sin(slowest / 2) ** 2 if model.on_lattice else slowest**2
        self.isolated = model.length is not None
        if left and right:
            self.log_shares = np.log([(self.end - self.start) / self.end, self.start / self.end])
            nearer = int(self.start > self.end / 2)
            self.log_shares[nearer] = math.log1p(-self.nearest_exit / self.end)
        else:
            self.log_shares = np.where(model.exits, 0.0, -np.inf)

    def log_transforms(self, nodes: Nodes) -> np.ndarray:
        kappa = wave_number(nodes, self.model.on_lattice)
        logs = np.full((2, len(kappa)), -np.inf, dtype=complex)
        distances = (self.start - self._left_mirror, self._right_mirror - self.start)
        for wall in np.flatnonzero(self.model.exits):
            near, far = distances[wall], distances[1 - wall]
            logs[wall] = -kappa * near
            if self.model.length is None:
                continue
            absorbing = self.model.exits[1 - wall]
            whole = _with_image(kappa * self._width, absorbing)
            if near < far:  # the same ratio, written to keep its digits near the wall
                change = np.exp(-2 * kappa * far) * expm1(-2 * kappa * near) / whole
                logs[wall] += log1p(change if absorbing else -change)
            else:
                logs[wall] += np.log(_with_image(kappa * far, absorbing) / whole)
        return logs

    def resolvent(self, x: np.ndarray) -> Callable[[Nodes], np.ndarray]:
        return lambda nodes: self._green(nodes, x)

    def _green(self, nodes: Nodes, x: np.ndarray) -> np.ndarray:
        kappa = wave_number(nodes, self.model.on_lattice)
        low, high = np.minimum(x, self.start)[:, None], np.maximum(x, self.start)[:, None]
        left, right = self.model.exits
        green = np.exp(-kappa * (high - low)) * _with_image(kappa * (low - self._left_mirror), left)
        if self.model.length is not None:
            green *= _with_image(kappa * (self._right_mirror - high), right)
            green /= _with_image(kappa * self._width, left == right)
        return green / (np.sinh(kappa) if self.model.on_lattice else 2 * kappa)
