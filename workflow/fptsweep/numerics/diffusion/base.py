"""The base diffusion: the ordinary motion between the walls, which the walk runs on its clock."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fptsweep.model import Model


@dataclass(frozen=True)
class Nodes:
    """Values of the spectral variable λ, with their logarithms, which do not underflow."""

    value: np.ndarray
    log: np.ndarray

    @classmethod
    def at(cls, value: np.ndarray) -> "Nodes":
        value = np.asarray(value, dtype=complex)
        with np.errstate(divide="ignore"):
            return cls(value, np.log(value))

    def __getitem__(self, which: np.ndarray | slice) -> "Nodes":
        return Nodes(self.value[which], self.log[which])


class BaseDiffusion(ABC):
    """Ordinary diffusion or a plain lattice walk, known by the Laplace transform of its exit time τ.

    λ runs over the spectrum of −(f″ − βV′f′), or on a lattice over that of 1 − (one step).
    """

    model: Model
    spectral_gap: float  # the least λ of the spectrum
    isolated: bool  # whether that is an eigenvalue, so that the tail is a pure exponential
    log_shares: np.ndarray  # ln P(exit by the left wall), and by the right
    # Below this ln λ, a spectrum with no gap follows a plain power of λ, or in the plane one of ln λ.
    log_smooth = math.inf
    delays = np.zeros(2)  # the time that has been taken off each wall's exit times

    @abstractmethod
    def log_transforms(self, nodes: Nodes) -> np.ndarray:
        """ln E[exp(λτ); wall], or on a lattice ln E[(1 − λ)^(−steps); wall], in a row for each wall."""

    def log_conditional(self, nodes: Nodes) -> np.ndarray:
        """The same logarithms, given that the walker leaves by each wall."""
        with np.errstate(invalid="ignore"):
            return self.log_transforms(nodes) - self.log_shares[:, None]

    def cancelled(self, nodes: Nodes) -> np.ndarray:
        """The size of the terms that cancel in `log_conditional`, whose rounding errors it keeps."""
        return np.repeat(-self.log_shares[:, None], len(nodes.value), axis=1)

    def log_transform(self, nodes: Nodes, wall: int) -> np.ndarray:
        """The row of `log_transforms` for one wall."""
        return self.log_transforms(nodes)[wall]

    def resolvent(self, x: np.ndarray) -> Callable[[Nodes], np.ndarray]:
        """G(λ) from the start to each x (a site on a lattice): one row for each x."""
        raise NotImplementedError("only a diffusion in one dimension has a resolvent here")

    @property
    def begin(self) -> float:
        return self.model.radius or 0.0

    @property
    def start(self) -> float:
        return self.model.start_site if self.model.on_lattice else self.model.x0

    @property
    def end(self) -> float:
        return self.model.last_site if self.model.on_lattice else self.model.length or np.inf

    @property
    def nearest_exit(self) -> float:
        distances = (self.start - self.begin, self.end - self.start)
        return min(d for d, absorbs in zip(distances, self.model.exits, strict=True) if absorbs)
