"""The compounded walk's laws: the plain motion's modes, each decaying as λ^α in place of λ."""

import math

import numpy as np
from scipy.special import erf, erfc, expm1, log1p

from fptsweep.model import Model
from fptsweep.numerics.diffusion.spectrum import Function, best_of, checked, spectrum_of
from fptsweep.theory import half_line
from fptsweep.theory.law import Law


def _summed(walls: np.ndarray, by_wall: np.ndarray) -> np.ndarray:
    return np.array([by_wall[row > 0].sum(axis=0) for row in walls])


class WalkLaw(Law):
    """The walk's law, in which a mode survives as exp(−Dtλ^α), or on a lattice as (1 − λ^α)^ticks."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.spectrum = spectrum_of(model)
        self.splitting_probabilities, self.escape_probability = (
            self.spectrum.splitting_probabilities,
            self.spectrum.escape_probability,
        )
        self.early_error = 1e-15 if model.dt and model.alpha == 1 else 0.0
        diffusion = self.spectrum.diffusion
        self._latest = math.inf  # by then nothing is left, and later times would only overflow
        if diffusion.spectral_gap:
            first = float(self.loss(np.array([self.spectrum.log_first]))[0])
            self._latest = float(np.ceil(1e6 / first)) if model.dt else 1e6 / first
        if diffusion.isolated and not (model.dt and diffusion.spectral_gap > 1 - 1e-12):
            slowest = np.array([math.log(diffusion.spectral_gap)], dtype=complex)
            self.decay_rate = float(-self.log_decay(slowest)[0].real) / self.unit

    def loss(self, log_lam: np.ndarray) -> np.ndarray:
        """A mode's rate of loss, or the share of it lost in a tick."""
        return (1.0 if self.model.dt else self.model.diffusivity) * self.model.step_law.loss(
            log_lam
        )

    def log_decay(self, log_lam: np.ndarray) -> np.ndarray:
        if not self.model.dt:
            return -self.loss(log_lam)
        log = log1p(-self.loss(log_lam))
        return np.minimum(log.real, 0) + 1j * log.imag  # rounding must not make a mode grow

    def log_slowest(self, t: np.ndarray) -> float:
        """The ln λ of the modes that last until the latest t."""
        speed = 1.0 if self.model.dt else self.model.diffusivity
        return -(math.log(speed) + math.log(t.max(initial=1e-300))) / self.model.alpha

    def _integrate(self, f: Function, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        t = np.minimum(t, self._latest)
        return self.spectrum.integrate(f, t, self.log_slowest(t), self.model.step_law.final_alpha)

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        values, errors = self._integrate(lambda lam, t: np.exp(t * self.log_decay(lam)), t)
        return np.minimum(checked(values, errors, 1.0), self.splitting_probabilities[:, None])

    def _density_term(self, log_lam: np.ndarray, t: np.ndarray) -> np.ndarray:
        before = t - 1 if self.model.dt else t
        return self.loss(log_lam) * np.exp(before * self.log_decay(log_lam)) / self.unit

    def density(self, t: np.ndarray) -> np.ndarray:
        return self._density(t, np.ones((1, 2)))[0]

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        if self.splitting_probabilities.all():
            return self._density(t, np.eye(2))
        return super().density_by_wall(t)

    def _density(self, t: np.ndarray, walls: np.ndarray) -> np.ndarray:
        """Each row of `walls` says which walls are summed in that row of the result."""
        values, errors = self._integrate(self._density_term, t)
        if self.model.alpha == 1 and self.model.dt:
            impossible = self._out_of_step(t)
            values[impossible] = errors[impossible] = 0
        values, errors = _summed(walls, values), _summed(walls, errors)
        if self.model.alpha == 1 and not self.model.dt:
            for row in range(len(walls)):
                self._sharpen_early(t, values[row], errors[row], walls[row] > 0)
        with np.errstate(over="ignore"):
            return checked(values, errors, 1 / (self._width(t) * self.unit))

    def _width(self, t: np.ndarray) -> np.ndarray:
        """A time over which the density changes, by which its error is judged."""
        return t

    def _out_of_step(self, ticks: np.ndarray) -> np.ndarray:
        """The ticks on which a wall cannot be reached at α = 1: the first few, and then every second."""
        diffusion = self.spectrum.diffusion
        spare = ticks - np.array([[diffusion.start], [min(diffusion.end - diffusion.start, 1e300)]])
        stays = "reflecting" in (self.model.left, self.model.right)
        return (spare < 0) | ((spare % 2 == 1) & (not stays))

    def _sharpen_early(
        self, t: np.ndarray, values: np.ndarray, errors: np.ndarray, walls: np.ndarray
    ) -> None:
        """Recompute the earliest densities at α = 1, which other contours lose in rounding."""
        with np.errstate(over="ignore", divide="ignore"):
            clock = t * self.model.diffusivity
            depth = self.spectrum.diffusion.nearest_exit**2 / (4 * clock)
        early = np.flatnonzero((errors >= 1e-10 * np.abs(values)) & (depth > 1) & (depth < 350))
        groups = np.round(4 * np.log2(clock[early]))
        for group in np.unique(groups):
            part = early[groups == group]
            rules = iter([self.spectrum.early_rule(2 ** (group / 4))])
            value, error = (
                a[walls].sum(axis=0) for a in best_of(rules, self._density_term, t[part])
            )
            better = error < np.where(errors[part] > 0, errors[part], 1e-7 * value)
            values[part[better]], errors[part[better]] = value[better], error[better]

    def capped_mean(self, cap: float) -> float:
        values, errors = self._integrate(
            lambda lam, t: -expm1(t * self.log_decay(lam)) / self.loss(lam), np.array([cap])
        )
        checked(values, errors, values.sum() + self.escape_probability * cap)
        return (float(values.sum()) + self.escape_probability * cap) * self.unit

    def mean(self) -> float:
        if self.model.escapes:
            return math.inf
        if not self.spectrum.diffusion.spectral_gap:
            return self._mean_without_gap()
        # 1/λ^α is singular at 0, so only contours that start above it will do.
        low = self.spectrum.lowest(0.0)
        rules = (
            self.spectrum.rule(c, low)
            for c in self.spectrum.contours(self.model.step_law.final_alpha)
            if c.apex
        )
        if not self.spectrum.drifts:
            values, errors = best_of(rules, lambda lam, t: t / self.loss(lam), np.ones(1))
            if errors.sum() < 1e-10 * values.sum():
                return float(values.sum()) * self.unit
        # Under a strong drift they all lose digits. Then cap the time where nothing is left.
        bottom = np.array([math.log(self.spectrum.diffusion.spectral_gap)])
        cap = (
            math.ceil(50 / float(self.loss(bottom)[0]))
            if self.model.dt
            else 50 / self.loss(bottom)[0]
        )
        while self.survival_by_wall(np.array([float(cap)])).sum() > 1e-17:
            cap *= 2
        return self.capped_mean(float(cap))

    def _mean_without_gap(self) -> float:
        if self.tail.moments <= 1:
            return math.inf
        contour = next(self.spectrum.contours())
        rule = self.spectrum.rule(contour, self.spectrum.lowest(0.0))
        terms = (rule.weights[0] / self.loss(rule.log_nodes)).real
        # The terms that the contour leaves out below its first node form a geometric series.
        below = terms[0] / math.expm1((0.5 - self.model.step_law.final_alpha) * contour.step)
        return float(terms.sum() + below) * self.unit


class DriftLaw(WalkLaw):
    """The law at α = 1 under a strong drift, which counts time from the end of each wall's delay."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        delays = self.spectrum.delayed.diffusion.delays
        self._delays = delays if model.dt else delays / model.diffusivity

    def _integrate(self, f: Function, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, errors = np.zeros((2, 2, len(t)))
        t = np.minimum(t, self._latest)
        for wall in np.flatnonzero(self.splitting_probabilities):
            late = t > self._delays[wall]
            since = self.spectrum.delayed.integrate(f, t[late] - self._delays[wall])
            values[wall, late], errors[wall, late] = (part[wall] for part in since)
        return values, errors

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return np.where(
            t > self._delays[:, None],
            super().survival_by_wall(t),
            self.splitting_probabilities[:, None],
        )

    def capped_mean(self, cap: float) -> float:
        waited = float(self.splitting_probabilities @ np.minimum(self._delays, cap)) * self.unit
        return waited + super().capped_mean(cap)

    def _width(self, t: np.ndarray) -> np.ndarray:
        since = t - self._delays[:, None]
        return np.where(since > 0, since, t).min(axis=0)


class FreeWalkLaw(WalkLaw):
    """The continuum on the half-line with no potential, where closed forms take over."""

    def _split(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The times at which the tail's first term is exact to rounding, and its values there."""
        far = half_line.log_second_term(self.model, t) < -40
        return far, np.exp(half_line.log_first_term(self.model, t[far]))

    def _half_z(self, t: np.ndarray) -> np.ndarray:
        return self.model.x0 / (2 * math.sqrt(self.model.diffusivity) * np.sqrt(t))

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        values = np.zeros((2, len(t)))
        if self.model.alpha == 1:
            values[0] = erf(self._half_z(t))
        else:
            far, values[0, far] = self._split(t)
            values[:, ~far] = super().survival_by_wall(t[~far])
        return values

    def density(self, t: np.ndarray) -> np.ndarray:
        if self.model.alpha == 1:
            half_z = np.minimum(self._half_z(t), 1e3)
            return half_z * np.exp(-(half_z**2)) / (math.sqrt(math.pi) * t)
        values = np.empty(len(t))
        far, first = self._split(t)
        values[far] = first / (2 * self.model.alpha * t[far])
        values[~far] = super().density(t[~far])
        return values

    def cdf(self, t: np.ndarray) -> np.ndarray:
        return erfc(self._half_z(t)) if self.model.alpha == 1 else super().cdf(t)

    def mean(self) -> float:
        return half_line.mean(self.model.alpha, self.model.x0) / self.model.diffusivity


def walk_law(model: Model) -> WalkLaw:
    if model.free_half_line and not model.dt:
        return FreeWalkLaw(model)
    return DriftLaw(model) if model.alpha == 1 and spectrum_of(model).drifts else WalkLaw(model)
