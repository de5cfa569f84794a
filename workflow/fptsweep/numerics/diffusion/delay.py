"""Under a strong drift no walker exits for a long while. Taking that delay off smooths the law."""

from collections.abc import Callable

import numpy as np
from scipy.special import log1p

from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes

LOG_EARLY = -50.0  # the logarithm of the greatest share that may exit before the delay


class Delayed(BaseDiffusion):
    """The exit time less a delay for each wall, in steps on a lattice."""

    def __init__(self, diffusion: BaseDiffusion) -> None:
        self.undelayed, self.model, self.log_shares = (
            diffusion,
            diffusion.model,
            diffusion.log_shares,
        )
        self.spectral_gap, self.isolated = diffusion.spectral_gap, diffusion.isolated
        self.log_smooth = diffusion.log_smooth
        # Chernoff's bound: P(τ ≤ t) ≤ E exp(−sτ) · exp(st) for every s.
        lam = -diffusion.spectral_gap * np.geomspace(1e-9, 1e4, 40)
        if not diffusion.spectral_gap:
            lam = -np.geomspace(1, 1e18, 56) / diffusion.nearest_exit**2
        logs = diffusion.log_conditional(Nodes.at(lam)).real
        delays = np.fmax.reduce((logs - LOG_EARLY) / self._per_unit(lam), axis=1, initial=0)
        self.delays = np.floor(delays) if self.model.on_lattice else delays

    def _per_unit(self, lam: np.ndarray) -> np.ndarray:
        """The log transform of a wait of one unit."""
        return -log1p(-lam) if self.model.on_lattice else lam

    def _removed(self, nodes: Nodes) -> np.ndarray:
        return self.delays[:, None] * self._per_unit(nodes.value)

    def cancelled(self, nodes: Nodes) -> np.ndarray:
        return np.abs(self._removed(nodes)) + self.undelayed.cancelled(nodes)

    def log_conditional(self, nodes: Nodes) -> np.ndarray:
        return self.undelayed.log_conditional(nodes) - self._removed(nodes)

    def log_transforms(self, nodes: Nodes) -> np.ndarray:
        return self.undelayed.log_transforms(nodes) - self._removed(nodes)

    def log_transform(self, nodes: Nodes, wall: int) -> np.ndarray:
        return self.undelayed.log_transform(nodes, wall) - self._removed(nodes)[wall]

    def resolvent(self, x: np.ndarray) -> Callable[[Nodes], np.ndarray]:
        return self.undelayed.resolvent(x)
