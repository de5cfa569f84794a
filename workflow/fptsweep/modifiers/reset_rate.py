"""Stochastic resetting: the particle goes back to its start at the times of a Poisson process.

Let f(t) = exp(−rt) ψ(t) and q(t) = exp(−rt) S(t) describe the first attempt, with the Laplace
transforms F and Q. Summed over all attempts, the density has the transform F/(1 − rQ), and the
survival has Q/(1 − rQ). With ticks the transforms are sums over ticks. A reset then takes the place
of a move with the chance p = 1 − exp(−rΔt), so p exp(−s) stands for r.
"""

import math
from contextlib import suppress
from functools import cache, cached_property

import numpy as np

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.model.keys import Key
from fptsweep.modifiers.modifier import LONGEST_LIFE, ModifiedLaw, Modifier
from fptsweep.modifiers.resetting import Resetting
from fptsweep.modifiers.tabulated import checked_chance
from fptsweep.numerics.quadrature.bromwich import Octave, exponentials, period_for
from fptsweep.theory.law import Law
from fptsweep.theory.tails import Exponential, Tail

_RARE = 0.3  # below this chance that an attempt arrives, 1 − rQ is written without its cancellation
_FIRST_ORDER = 1e-7  # while rt P(T ≤ t) is below this, one term of the sum over attempts will do


class RandomResetLaw(ModifiedLaw):
    """Rates are per unit of the clock, and a tabulated density is a probability per such unit."""

    def __init__(self, inner: Law, model: Model) -> None:
        super().__init__(inner, model)
        assert model.reset_rate
        self.rate, self.ticks = model.reset_rate * self.unit, model.dt > 0
        self.solved_until, self._octave = math.inf, cache(self._invert)
        self._end = max(min(inner.solved_until, 1e9 / self.rate, 1e300), 20 / self.rate)
        if isinstance(inner.tail, Exponential) and not inner.tail.escapes:
            self._end = inner.time_when_left(1e-40, self._end)
        self._end = 2.0 * math.ceil(self._end / 2) if self.ticks else self._end
        self._table = inner.table(self._attempt, self._end, min(inner.typical_time, 1 / self.rate))
        lifetime, *arrivals = self._table.total[3:]
        self.success = sum(arrivals)  # the chance that an attempt arrives
        self.tolerance += checked_chance(inner, self.success, "a reset")
        self.splitting_probabilities = np.array(arrivals) / self.success
        self._mean = (lifetime + self.ticks) / self.success * self.unit

    def _attempt(self, t: np.ndarray) -> np.ndarray:
        """S and ψ at each wall, and then q and f at each wall."""
        plain = np.vstack([self.inner.survival(t), self.inner.density_by_wall(t) * self.unit])
        return np.vstack([plain, plain * np.exp(-self.rate * t)])

    def mean(self) -> float:
        return self._mean

    def _loss(self, s: np.ndarray | float) -> np.ndarray | float:
        """The reciprocal of the transform of 1."""
        return -np.expm1(-s) if self.ticks else s

    def _transforms(self, s: np.ndarray, until: float, odd: bool = False) -> tuple[np.ndarray, ...]:
        """Q and F at each wall, with the attempt cut off at `until`, and then rQ and 1 − rQ."""
        damping = s[0].real + self.rate
        until = min(until, (60 - math.log(self.success)) / damping) if damping > 0 else until
        until = min(2 * math.ceil(until / 2) if self.ticks else until, self._end)
        t, weights = self._table.weighted(until, 64 + int(abs(s[-1].imag) * until / 12))
        if odd:
            weights[:, : len(t) // 2] *= -1
        curves = weights[:3] @ exponentials(-s - self.rate, t)
        curves[0] += self.ticks
        s = s + 1j * math.pi if odd else s
        reset = self._loss(self.rate) * (np.exp(-s) if self.ticks else 1)
        rest = 1 - reset * curves[0]
        if self.success < _RARE:
            rest = (self._loss(s) + reset * (curves[1] + curves[2])) / self._loss(s + self.rate)
        return curves, reset * curves[0], rest

    @cached_property
    def _pole(self) -> tuple[float, bool]:
        """The least g with r Q(−g) = 1, and whether the whole attempt has such a root.

        The table of an attempt ends, so it always has one. That one bounds the decay from above.
        """
        from scipy.optimize import brentq  # reading a config need not load SciPy

        rate, end, slowest = self.rate, self._end, self.inner.decay_rate * self.unit
        alive = self.inner.survival(np.array([end]))[0]
        known = slowest * end < 600 and not self.inner.tail.escapes

        def rest(g: float) -> float:
            value = self._transforms(np.array([-g]), end)[2][0]
            if known and self.success >= _RARE:  # the inner tail goes on past the table
                later = (
                    self._loss(rate)
                    * alive
                    * math.exp((g - rate) * end - self.ticks * (rate + slowest - 2 * g))
                )
                value -= later / self._loss(rate - g + slowest)
            return value

        top = rate + (slowest * (1 - 1e-14) if known else 600 / end) * (1 - 1e-14)
        top = 0.95 * rate if self.success < _RARE else min(top, 300 if self.ticks else math.inf)
        if rest(top) >= 0:
            return top, known
        g = brentq(rest, 0, top, xtol=1e-300, rtol=1e-13, maxiter=500)
        if known or self.success < _RARE or rate * end * alive * math.exp((g - rate) * end) < 1e-8:
            return g, True
        with suppress(NoExactLawError):  # under a power-law tail the root is r, to many digits
            if abs(g - rate) < 1e-6 * rate and self._loss(rate) * self.inner.mean() > self.unit:
                return min(g, rate), True
        return g, False

    @cached_property
    def decay_rate(self) -> float:  # type: ignore[override]
        g, exists = self._pole
        return g / self.unit if exists else math.nan

    def _invert(self, period: float) -> Octave:
        """What the later attempts add to the survival and to the density at each wall."""

        def transform(s: np.ndarray, odd: bool) -> np.ndarray:
            curves, resets, rest = self._transforms(s, 0.75 * period, odd)
            return curves * resets / rest

        # The line of integration passes the saddle point, so that a small survival keeps its digits.
        decay, pole = 0.0, self._pole[0]
        if pole * period > 8:
            trials = np.append(0, pole - np.geomspace(4 / period, pole, 8)[:-1])
            bounds = np.array([transform(np.array([-g]), False)[0, 0] for g in trials])
            logs = np.log(np.where(bounds > 0, bounds, np.inf)) - trials * period * 0.375
            decay = trials[logs.argmin()]
        octave = Octave(transform, period, decay, self.ticks)
        if octave.error > 1e-3:
            raise NoExactLawError(
                "an attempt's time is too sharply defined for the law under resetting to be computed."
            )
        return octave

    def _curves(self, t: np.ndarray) -> np.ndarray:
        """The survival, and the density at each wall on the clock."""
        last = min(
            self._end, 2 * math.ceil(300 / self._pole[0]) if self.ticks else 600 / self._pole[0]
        )
        beyond, t = np.maximum(t - last, 0), np.minimum(t, last)
        later = self._loss(self.rate) * self._table.before(t - self.ticks)[3:]
        later[0] = -np.expm1(-self.rate * t)
        periods = period_for(t, self.ticks)
        periods[
            later[0] * (self._table.before(t)[4:] + t * later[1:]).sum(axis=0) < _FIRST_ORDER
        ] = 0
        for period in np.unique(periods[periods > 0]):
            later[:, periods == period] = self._octave(period)(t[periods == period])
        first = np.exp(-self.rate * t) * self._table(t)[:3]
        return np.maximum(first + later, 0) * np.exp(
            -np.minimum(beyond, 800 / self._pole[0]) * self._pole[0]
        )

    def yet_to_arrive(self, t: np.ndarray) -> np.ndarray:
        return np.minimum(self._curves(t)[0], 1)

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        return self._curves(t)[1:] / self.unit


class RandomResetting(Resetting):
    key = Key(
        "The rate r at which a particle goes back to x0, at random times.",
        "reset rate",
        symbol="r",
        tex="r",
        aliases=("r", "resetrate", "resettingrate", "restartrate"),
        axis_order=0.1,
    )
    random, fewer_resets, law_seconds = True, "Lower `reset_rate`", 2 * Modifier.law_seconds

    def interval(self, model: Model) -> float:
        assert model.reset_rate
        return 1 / model.reset_rate

    def longest_draw(self, model: Model) -> float:
        return LONGEST_LIFE * self.interval(model)

    def tail(self, inner: Tail, model: Model) -> Tail:
        return Exponential(cause="resetting cuts the tail off exponentially")

    def law(self, inner: Law, model: Model) -> Law:
        return RandomResetLaw(inner, model)


MODIFIER = RandomResetting()
