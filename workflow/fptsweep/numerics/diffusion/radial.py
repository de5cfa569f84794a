"""Free diffusion in two or more dimensions: outside a sphere, in a ball, or in a shell.

With ν = d/2 − 1, the solutions are v = r^(−ν) K_ν(κr) and u = r^(−ν) I_ν(κr). Write w for u/v. The
solution that suits the wall at q is v (w − w_q), where w_q is w(q) if that wall absorbs, and
u′(q)/v′(q) if it reflects. The transform for the other wall is that solution at the start over
its value at the wall. Only ratios between two radii are formed, so nothing overflows.
"""

import math
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import expm1, log1p

from fptsweep.model import Model
from fptsweep.numerics.diffusion.base import BaseDiffusion, Nodes
from fptsweep.numerics.diffusion.bessel import LARGE, Argument, k_ratio, log_i, log_k

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
_CLOSE = 0.1  # in ln r. A difference between closer radii is integrated, to keep its digits.


def _log_ratio(start: float, end: float) -> float:
    return math.log1p((end - start) / start) if end > start / 2 else math.log(end / start)


def _gauss_rule(start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Offsets from `start` as a column, and weights for ∫ dr/r."""
    offsets = (end - start) * (1 + _GAUSS_NODES) / 2
    return offsets[:, None], (end - start) / 2 * _GAUSS_WEIGHTS / (start + offsets)


class _Solutions:
    """The two solutions at some values of λ. Each `change` is ln f(end) − ln f(start)."""

    def __init__(self, order: float, nodes: Nodes, radius: float) -> None:
        self.order, self.nodes, self.kappa = order, nodes, Argument.at(nodes, 1.0).z
        self.at = cache(partial(Argument.at, nodes))
        pure = np.abs(self.kappa) * radius > LARGE
        self._log_k = cache(lambda order, r: log_k(order, self.at(r)))
        self._log_i = cache(lambda order, r: log_i(order, self.at(r), pure=pure))

    def _exponent(self, start: float, end: float) -> np.ndarray:
        """The change of the exponent that scaling took out."""
        return self.kappa * (end * self.at(end).scaled - start * self.at(start).scaled)

    def i_change(self, start: float, end: float) -> np.ndarray:
        change = self._log_i(self.order, end) - self._log_i(self.order, start)
        return change + self._exponent(start, end)

    def k_change(self, start: float, end: float) -> np.ndarray:
        if abs(_log_ratio(start, end)) < _CLOSE:
            offsets, weights = _gauss_rule(start, end)
            ratios = k_ratio(self.order, Argument.at(self.nodes, start + offsets))
            return -np.einsum("r,rn->n", weights, ratios)
        change = self._log_k(self.order, end) - self._log_k(self.order, start)
        return change - self._exponent(start, end)

    def w_change(self, start: float, end: float) -> np.ndarray:
        order, log_ratio = self.order, _log_ratio(start, end)
        change = self.i_change(start, end) - self.k_change(start, end) + 2 * order * log_ratio
        close = np.abs(self.kappa * (end - start)) < 1
        if abs(log_ratio) < _CLOSE and close.any():  # by the Wronskian, w′ = 1/(r K²)
            offsets, weights = _gauss_rule(start, end)
            at = Argument.at(self.nodes[close], start + offsets)
            # ln k at each offset, less its value at the start.
            scaled = self.at(start).scaled[close]
            exponents = offsets * at.scaled + start * (at.scaled * 1.0 - scaled)
            log_k_start = self._log_k(order, start)[close]
            fall = log_k(order, at) - log_k_start - self.kappa[close] * exponents
            powers = 2 * order * np.log1p(offsets / start)
            log_product = self._log_i(order, start)[close] + log_k_start  # of 2ν I K
            integral = np.einsum("r,rn->n", weights, np.exp(powers - 2 * fall - log_product))
            change[close] = log1p((2 * order or 1) * integral)
        return change

    def log_mirror(self, r: float) -> np.ndarray:
        """ln of −(u′/v′)/w, which is ln(I_(ν+1) K_ν/(I_ν K_(ν+1)))."""
        order, at = self.order, self.at(r)
        i_ratio = self._log_i(order + 1, r) - self._log_i(order, r)
        return i_ratio + 2 * at.log_z - np.log((2 * order + 2) * (k_ratio(order, at) + 2 * order))


class RadialDiffusion(BaseDiffusion):
    """Diffusion with no force between two spheres, either of which may be absent."""

    def __init__(self, model: Model) -> None:
        self.model, self._order = model, model.dimension / 2 - 1
        self.isolated = model.length is not None
        self.spectral_gap = self._lowest_eigenvalue() if self.isolated else 0.0
        self.log_smooth = -2 * math.log(model.length or model.x0)
        self._walls = self.begin, self.end
        # For each wall, ln of the factor by which the other wall lowers its share.
        self._losses = np.zeros(2)
        if all(model.exits):
            self._losses = np.array([self._loss(*self._walls), self._loss(*self._walls[::-1])])
        self.log_shares = np.where(model.exits, self._losses, -np.inf)
        self._certain = model.length is not None and not all(model.exits)
        for wall in () if self._certain else np.flatnonzero(model.exits).tolist():
            self.log_shares[wall] = min(self.log_shares[wall] + self._log_v_ratio(wall), 0)

    def _log_v_ratio(self, wall: int) -> float:
        """The value at λ = 0 of ln v at the start, less ln v at the wall."""
        return -2 * self._order * _log_ratio(self._walls[wall], self.start)

    def _loss(self, wall: float, other: float) -> float:
        """The value at λ = 0 of ln((w − w_q)/(w_p − w_q)), for two absorbing walls p and q."""
        power = 2 * self._order

        def between(one: float, two: float) -> float:
            """|w(one) − w(two)|, where w is (r/L)^(2ν), or in the plane ln r."""
            log = abs(_log_ratio(one, two))
            return -math.expm1(-power * log) * (max(one, two) / self.end) ** power if power else log

        lost = between(self.start, wall) / between(wall, other)
        if lost < 0.5:
            return math.log1p(-lost)
        return math.log(between(self.start, other) / between(wall, other))

    def _lowest_eigenvalue(self) -> float:
        """The least k² at which the phases of K_ν(−ikr) at the two walls fit their conditions."""
        order, inner, outer = self._order, self.begin, self.end
        left, right = self.model.exits
        log_target = 0.0 if right else 2 * order * math.log(inner / outer)
        if log_target < -40:  # the target is so small that its first-order rate is exact
            return 4 * order * (order + 1) * math.exp(log_target) / outer**2

        def mismatch(log_lam: float) -> float:
            nodes = Nodes(np.exp([log_lam + 0j]), np.array([log_lam + 0j]))
            outside, inside = Argument.at(nodes, outer), Argument.at(nodes, inner)
            phase = log_k(order + (not right), outside)
            if inner:
                phase -= log_k(order + (not left), inside)
            width = outer * outside.scaled - inner * inside.scaled
            return float(phase.imag[0] + math.exp(log_lam / 2) * width[0] - math.pi * right)

        least = log_target - 2 * math.log(outer) - 8
        return math.exp(brentq(mismatch, least, 2 * math.log(12 / (outer - inner)), xtol=1e-15))

    def log_conditional(self, nodes: Nodes) -> np.ndarray:
        solutions = _Solutions(self._order, nodes, self.begin)
        logs = np.full((2, len(nodes.log)), -np.inf, dtype=complex)
        with np.errstate(all="ignore"):
            for wall in np.flatnonzero(self.model.exits).tolist():
                logs[wall] = self._towards(wall, solutions) - self._losses[wall]
        return logs

    def _towards(self, wall: int, solutions: _Solutions) -> np.ndarray:
        """ln φ for that wall. Unless all walkers leave by it, `_log_v_ratio` is left out."""
        start, place, other = self.start, self._walls[wall], self._walls[1 - wall]
        if not other and start < math.exp(-_CLOSE) * place:
            return solutions.i_change(place, start)
        logs = solutions.k_change(place, start)
        if math.isinf(other):
            return logs
        to_wall = solutions.w_change(start, place)
        if self._certain:
            logs += self._log_v_ratio(wall)
        if not other:
            return logs - to_wall
        absorbs = self.model.exits[1 - wall]
        to_other = solutions.w_change(start, other)
        if not absorbs:
            to_other = to_other + solutions.log_mirror(other)

        def image(exponent: np.ndarray) -> np.ndarray:
            return -expm1(exponent) if absorbs else 1 + np.exp(exponent)

        # The ratio (w − w_q)/(w_p − w_q) and its excess over 1, each divided by its largest term.
        if wall:
            whole = image(to_other - to_wall)
            log, excess = np.log(image(to_other) / whole) - to_wall, expm1(-to_wall) / whole
        else:
            whole = image(to_wall - to_other)
            log = np.log(image(-to_other) / whole)
            excess = expm1(to_wall) * np.exp(-to_other) / (whole if absorbs else -whole)
        return logs + np.where(np.abs(excess) < 0.5, log1p(excess), log)

    def log_transforms(self, nodes: Nodes) -> np.ndarray:
        return self.log_conditional(nodes) + self.log_shares[:, None]

    def cancelled(self, nodes: Nodes) -> np.ndarray:
        sizes = -self._losses
        for wall in np.flatnonzero(self.model.exits).tolist() if self.begin else ():
            distance = abs(_log_ratio(self._walls[wall], self.start))
            if self._certain or (self.isolated and not self._order):
                sizes[wall] += self.model.dimension * distance
        if not self.begin:
            sizes[1] += self.model.dimension * (1 - self.start / self.end)
        return np.repeat(4 * sizes[:, None], len(nodes.log), axis=1)
