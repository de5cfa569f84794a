"""Functions of the generator, applied at the start: every law of the walk is one of them.

The spectral measure μ of a wall gives P(τ > t, that wall) = ∫ exp(−tλ) dμ. Its Stieltjes
transform is (φ(λ) − φ(0))/λ, with φ the diffusion's transform, so ∫ f dμ is a contour integral.
A contour that starts at 0 has a small absolute error. One that starts just under the spectrum
has a small relative error in the tail. Each value is taken from the contour that does it best.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import expm1, log1p

from fptsweep.errors import NoExactLawError
from fptsweep.model import WALK, Model
from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes
from fptsweep.numerics.diffusion.contour import (
    WIDE,
    AxisContour,
    Contour,
    PlaneContour,
    Quadrature,
)
from fptsweep.numerics.diffusion.delay import Delayed
from fptsweep.numerics.diffusion.free import FreeDiffusion
from fptsweep.numerics.diffusion.radial import RadialDiffusion
from fptsweep.numerics.diffusion.series_expansion import transforms_along

# A function of a row of ln λ and a column of arguments, such as times.
Function = Callable[[np.ndarray, np.ndarray], np.ndarray]

ROUNDING = 1e-15
_UNDER_GAP = 0.997  # a contour from this share of the gap loses at most e² before S underflows
_STEEP, _STEEPEST_IN_TAIL, _STEEPEST = WIDE / 4, WIDE / 16, WIDE / 256


class Spectrum:
    """The spectral measure of a base diffusion, and the contours that integrate against it."""

    def __init__(self, diffusion: BaseDiffusion) -> None:
        self.diffusion = diffusion
        self.on_lattice = diffusion.model.on_lattice
        self.splitting_probabilities = np.exp(diffusion.log_shares)
        self.escape_probability = (
            -math.expm1(diffusion.log_shares[0]) if diffusion.model.escapes else 0.0
        )
        dimension, gap = diffusion.model.dimension, diffusion.spectral_gap
        self.in_plane = dimension == 2 and not gap
        # An AxisContour leaves the real axis here. Any trap empties at a higher rate than this.
        self._turn = 0 if gap or dimension < 3 else (dimension - 2) * math.exp(diffusion.log_smooth)
        self._scale = max(diffusion.nearest_exit**-2, 2 * gap, 2 * self._turn)
        self._log_smooth = min(diffusion.log_smooth, math.log(self._scale))
        self._rules: dict[tuple[Contour, float], Quadrature] = {}
        self._growths: dict[float, float] = {}

    def _log_size(self, lam: np.ndarray) -> np.ndarray:
        """ln(φ(λ)/φ(0)), for the wall where that is greatest."""
        return self._greatest(self.diffusion.log_conditional(Nodes.at(lam)))

    def _greatest(self, logs: np.ndarray) -> np.ndarray:
        return logs.real[self.splitting_probabilities > 0].max(axis=0, initial=0)

    @cached_property
    def log_first(self) -> float:
        """The ln λ below which φ is flat. Under a strong drift that is far below the spectrum."""
        bottom = self.diffusion.spectral_gap
        if not bottom:
            return self._log_smooth
        return math.log(bottom / max(1, self._log_size(np.array([bottom / 2]))[0] / 4))

    def _along(self, contour: Contour, nodes: Nodes) -> np.ndarray:
        if self.diffusion.model.potential is None or not self.diffusion.spectral_gap:
            return self.diffusion.log_conditional(nodes)
        with np.errstate(invalid="ignore"):
            logs = transforms_along(self.diffusion, contour, nodes)
            return logs - self.diffusion.log_shares[:, None]

    def _log_growth(self, contour: Contour) -> float:
        low, high = self.log_first - 4, math.log(self._scale) + 16
        nodes, _ = contour.nodes(low, high, step=0.4)
        return float(self._greatest(self._along(contour, nodes)).max())

    def _too_wide(self, gap: float) -> bool:
        """Whether φ grows too much in a strip of this half-width, all of which the rule feels."""
        if self.diffusion.model.potential is None:
            return False
        if gap not in self._growths:
            self._growths[gap] = self._log_growth(Contour(0.0, 1.8 * gap, self.on_lattice))
        return self._growths[gap] > 8

    def _gap(self, least: float) -> float:
        gap = WIDE
        while gap > least and self._too_wide(gap):
            gap /= 2
        return gap

    @property
    def drifts(self) -> bool:
        """Whether a drift makes φ huge near the real axis, so that plain contours cost too much."""
        return self._too_wide(self._gap(_STEEP))

    @cached_property
    def delayed(self) -> "Spectrum":
        """The spectrum with a strong drift's delay taken off. It serves only for α = 1."""
        return Spectrum(Delayed(self.diffusion)) if self.drifts else self

    def contours(self, alpha: float = 1.0) -> Iterator[Contour]:
        """The contours in the order in which to try them: one from 0, and then those for the tail."""
        if self.drifts:  # leaning then gives half of the strip's width, or all of it
            gap = self._gap(max((1 - alpha) / 2, _STEEPEST))
            first = Contour(0.0, 0.0 if self._too_wide(gap) else gap, self.on_lattice).leaning(
                alpha
            )
        else:
            first = Contour(0.0, self._gap(_STEEP), self.on_lattice)
        if first.gap < _STEEPEST / 4:
            raise too_strong()
        if self.in_plane:
            knee = self._log_smooth - 80 + math.log(alpha)
            first = PlaneContour(**vars(first), knee=knee, stretch=1 / alpha)
        yield first
        if self._turn and not self.drifts:
            yield AxisContour(self._turn, first.gap, False)
        if self.diffusion.spectral_gap and not self._too_wide(self._gap(_STEEPEST_IN_TAIL)):
            yield from self._tail_contours

    @cached_property
    def _tail_contours(self) -> list[Contour]:
        top, gap = _UNDER_GAP * self.diffusion.spectral_gap, self._gap(_STEEPEST_IN_TAIL)
        fractions = [1.0]
        if (
            self.diffusion.model.potential
            and self._log_growth(Contour(top, gap, self.on_lattice)) > 12
        ):
            fractions += [0.9, 0.75, 0.5, 0.3, 0.1]
            while self._log_size(np.array([top]))[0] > 500:  # φ must fit a float
                top *= 0.7
        return [Contour(part * top, gap, self.on_lattice) for part in fractions]

    def lowest(self, log_slowest: float, alpha: float = 1.0) -> float:
        """The ln λ at which a contour can begin, if f is flat below exp(log_slowest)."""
        if self.diffusion.spectral_gap:
            return self.log_first - 44
        if self.in_plane:  # the decay must be flat too, and the steps must have their full length
            low = min(alpha * log_slowest, alpha * (self._log_smooth - 100) - 40) - 40
            return 100 * math.floor(low / 100) / alpha
        low = min(log_slowest, self._log_smooth) - 80  # φ − 1 falls only as √λ
        return max(20 * math.floor(low / 20), -1480)

    def rule(self, contour: Contour, low: float) -> Quadrature:
        if (contour, low) not in self._rules:
            with np.errstate(all="ignore"):
                self._rules[contour, low] = self._build(contour, low)
        return self._rules[contour, low]

    def _build(self, contour: Contour, low: float) -> Quadrature:
        """Subtract a law with three known poles from φ, so that the rest dies out at both ends."""
        poles = self._scale * np.arange(1.0, 4.0)
        if self.on_lattice and self._scale > 0.2:
            poles = poles[:0]  # they would lie outside the arc, which needs none
        nodes, measure = contour.nodes(low, 70 if self.on_lattice else math.log(self._scale) + 24)
        log_known = -log1p(-nodes.value / poles[:, None]).sum(axis=0)
        weights = np.zeros((2, len(measure) + len(poles)), dtype=complex)
        noise = np.zeros(weights.shape)
        logs, cancelled = self._along(contour, nodes), self.diffusion.cancelled(nodes)
        for wall in np.flatnonzero(self.splitting_probabilities):
            share, log = self.splitting_probabilities[wall], logs[wall]
            near = log.real > -1
            ours = np.where(near, expm1(log), np.exp(log))
            known = np.where(near, expm1(log_known), np.exp(log_known))
            exact = share * np.array([3.0, -3.0, 1.0])[: len(poles)]
            rest = ours - known
            size = np.abs(ours) + np.abs(known) + np.exp(log.real) * cancelled[wall]
            if isinstance(contour, AxisContour):  # on the axis the real part adds nothing
                on_axis = nodes.log.imag == 0
                rest[on_axis] = 1j * rest[on_axis].imag
                size[on_axis] = 10 * np.abs(rest[on_axis])
            weights[wall] = np.append(share * rest * measure, exact)
            noise[wall] = ROUNDING * np.append(share * size * np.abs(measure), np.abs(exact))
        log_nodes = np.append(nodes.log, np.log(poles))
        if not isinstance(contour, PlaneContour):
            return Quadrature(log_nodes, weights, noise, len(poles))
        slowest = np.array([[contour.far_end(expm1(logs[0, 0]))], [0.0]])  # as one more pole
        weights, noise = np.hstack([weights, slowest]), np.hstack([noise, ROUNDING * slowest])
        return Quadrature(np.append(log_nodes, log_nodes[0].real), weights, noise, len(poles) + 1)

    def early_rule(self, t: float) -> Quadrature:
        """A contour through the saddle of the diffusion's density at a short time t."""
        apex = -((self.diffusion.nearest_exit / (2 * t)) ** 2)
        contour = Contour(apex, math.pi / 8, False)
        nodes, measure = contour.nodes(math.log(-apex) - 40, math.log(-apex) + 8)
        with np.errstate(all="ignore"):
            weights = np.exp(self.diffusion.log_transforms(nodes)) * measure
        return Quadrature(nodes.log, weights, 100 * ROUNDING * np.abs(weights))

    def integrate(
        self, f: Function, arguments: np.ndarray, log_slowest: float = 0.0, alpha: float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """∫ f dμ and its error: a row for each wall, a column for each argument."""
        low = self.lowest(log_slowest, alpha)
        rules = (self.rule(contour, low) for contour in self.contours(alpha))
        return best_of(rules, f, arguments, 1e-10 if self.diffusion.model.potential else 1e-13)


def best_of(
    rules: Iterator[Quadrature], f: Function, arguments: np.ndarray, enough: float = 1e-13
) -> tuple[np.ndarray, np.ndarray]:
    """Try rules in turn on the values whose relative error is not yet small enough."""
    values = errors = np.empty(0)
    open_ = np.arange(len(arguments))
    for number, rule in enumerate(rules):
        if number == 0:
            values = np.zeros((len(rule.weights), len(arguments)))
            errors = np.full(values.shape, np.inf)
        chunk = max(1, 200_000 // len(rule.log_nodes))
        for begin in range(0, len(open_), chunk):
            part = open_[begin : begin + chunk]
            with np.errstate(all="ignore"):
                value, error = rule.apply(f(rule.log_nodes, arguments[part, None]))
            better = error < errors[:, part]
            values[:, part] = np.where(better, value, values[:, part])
            errors[:, part] = np.where(better, error, errors[:, part])
        open_ = np.flatnonzero((errors > enough * np.abs(values)).any(axis=0))
        if not len(open_):
            break
    return values, errors


def too_strong() -> NoExactLawError:
    return NoExactLawError(
        "the force is too strong for the exact law to be computed accurately. Lower beta."
    )


def checked(values: np.ndarray, errors: np.ndarray, scale: float | np.ndarray) -> np.ndarray:
    """Refuse inaccurate values of a quantity that cannot be negative, and set mere noise to 0."""
    if (errors > 1e-7 * np.maximum(scale, np.abs(values))).any():
        raise too_strong()
    return np.where(values > errors / 4, values, 0.0)


def plain_motion(model: Model) -> Model:
    """The one model that stands for all those with the same base diffusion."""
    if not model.on_lattice:  # the diffusion underneath is the same for every α and D
        return replace(model, alpha=1.0, diffusivity=1.0, process=WALK, sampler="auto")
    return replace(model, sampler="auto")


def spectrum_of(model: Model) -> Spectrum:
    return _spectrum(plain_motion(model))


@lru_cache(maxsize=32)
def _spectrum(model: Model) -> Spectrum:
    if model.potential is None:
        return Spectrum((RadialDiffusion if model.dimension > 1 else FreeDiffusion)(model))
    from fptsweep.numerics.diffusion import forced  # only a potential needs the compiler

    return Spectrum((forced.ForcedLattice if model.on_lattice else forced.ForcedContinuum)(model))
