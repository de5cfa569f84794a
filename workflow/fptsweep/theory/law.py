"""The exact law of a first-passage time T: one interface for every process and modifier."""

import math
from abc import ABC, abstractmethod
from functools import cached_property, partial

import numpy as np

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.model.limits import LAST_ARRIVAL
from fptsweep.numerics.quadrature.crossing import first_time
from fptsweep.numerics.quadrature.integrals import Integral, OverPeriods, OverTicks, tabulate
from fptsweep.numerics.quadrature.piecewise import Curves, Piecewise
from fptsweep.theory.tails import PowerLaw, Tail, tail_of

NEGLIGIBLE = 1e-32  # the share of the arrivals that a table of a law may leave out
_EARLY = 0.05  # up to this share of the arrivals, the cdf is the integral of the density


class Law(ABC):
    """A subclass gives the survival and the density. The rest has defaults that follow from them.

    Times are on the law's clock: positive and finite, and with dt above 0 whole numbers of ticks,
    so that no rounding can move a time across a tick. Densities, rates, means and the median are
    in the user's unit of time. A result "by wall" has a row for the left wall and one for the right.
    """

    tolerance = 0.0  # the absolute error of S, where the noise of a large sample can fall below it
    early_error = 0.0  # the absolute error of an early cdf, if that does not keep its digits
    solved_until = math.inf  # a later time may need a new solution, or be refused
    period = 0.0  # on the clock, if the density jumps after each period
    decay_rate = math.nan  # where the tail is exponential

    def __init__(self, model: Model) -> None:
        self.model, self.unit = model, model.dt or 1.0
        self.splitting_probabilities = np.array([1.0, 0.0])  # of ever leaving by each wall
        self.escape_probability = 0.0  # of never arriving

    @abstractmethod
    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        """P(t < T < ∞ and the exit is by that wall)."""

    @abstractmethod
    def density(self, t: np.ndarray) -> np.ndarray:
        """−S′(t), or the tick's probability over Δt."""

    @cached_property
    def tail(self) -> Tail:
        return tail_of(self.model)

    @property
    def arrival_probability(self) -> float:
        return float(self.splitting_probabilities.sum())

    def escaped_share(self) -> float:
        """`escape_probability`, or NoExactLawError where that is less accurate than the survival."""
        return self.escape_probability

    def yet_to_arrive(self, t: np.ndarray) -> np.ndarray:
        """P(t < T < ∞)."""
        return self.survival_by_wall(t).sum(axis=0)

    def survival(self, t: np.ndarray) -> np.ndarray:
        return np.minimum(self.escape_probability + self.yet_to_arrive(t), 1.0)

    def cdf(self, t: np.ndarray) -> np.ndarray:
        """P(T ≤ t). While few have arrived, 1 − S would lose its digits."""
        end, table = self._early_arrivals
        values = self.unit * table.before(t)[0]
        values[t > end] = self.arrival_probability - self.yet_to_arrive(t[t > end])
        return np.clip(values, 0, 1)

    @cached_property
    def _early_arrivals(self) -> tuple[float, Integral]:
        end = self.time_when_left(1 - _EARLY)
        return end, self.integral(self.density, end, typical=end)

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        """A continuum law with two absorbing walls must give its own."""
        if not self.splitting_probabilities.all():
            return np.outer(self.splitting_probabilities > 0, self.density(t))
        assert self.model.dt
        earlier = self.survival_by_wall(np.maximum(t - 1, 1))
        earlier[:, t == 1] = self.splitting_probabilities[:, None]
        lost = np.maximum(earlier - self.survival_by_wall(t), 1e-300)
        return self.density(t) * (lost / lost.sum(axis=0))

    def quantile(self, p: np.ndarray, precision: float = 1e-13) -> np.ndarray:
        """The first time on the clock at which the cdf reaches p, or infinity. 0 < p < 1."""
        t, early = np.full(len(p), np.inf), p < 0.5 * self.arrival_probability
        late = ~early & (1 - p > self.escape_probability) & (p < self.arrival_probability)
        left = self.arrival_probability - p if self.escape_probability else 1 - p
        t[early] = self._first_time(self.cdf, p[early], True, precision)
        t[late] = self._first_time(self.yet_to_arrive, left[late], False, precision)
        return t

    def median(self) -> float:
        return float(self.quantile(np.array([0.5]))[0]) * self.unit

    def time_when_left(self, share: float, latest: float = LAST_ARRIVAL) -> float:
        """To 0.1%, the time after which only this share of the arrivals comes, or else `latest`."""
        return float(self.times_when_left(np.array([share]), latest, 1e-3)[0])

    def times_when_left(self, shares: np.ndarray, latest: float, precision: float) -> np.ndarray:
        """The same for several shares in one search, to this relative precision."""
        levels = np.maximum(shares * self.arrival_probability, 1e-300)
        times = self._first_time(self.yet_to_arrive, levels, False, precision, latest)
        return times.clip(max=latest)

    def _first_time(
        self,
        curve: Curves,
        levels: np.ndarray,
        rising: bool,
        precision: float,
        latest: float = LAST_ARRIVAL,
    ) -> np.ndarray:
        if not len(levels):
            return levels
        guess, ticks = max(self.model.time_scale, self.model.dt) / self.unit, self.model.dt > 0
        bounds = {"guess": guess, "latest": latest, "pause": self.solved_until}
        return first_time(curve, levels, rising=rising, ticks=ticks, precision=precision, **bounds)

    @cached_property
    def typical_time(self) -> float:
        """On the clock, about the median of those that arrive."""
        return self.time_when_left(0.5, min(self.solved_until, LAST_ARRIVAL))

    def table(self, curves: Curves, end: float, typical: float = 0.0) -> Piecewise | OverTicks:
        """Curves that are as smooth as this law, over (0, end] on its clock, within one period."""
        rows = lambda t: np.atleast_2d(curves(t))  # noqa: E731
        return tabulate(rows, typical or self.typical_time, end, ticks=self.model.dt > 0)

    def integral(self, curves: Curves, end: float, typical: float = 0.0) -> Integral:
        """Their running integrals, or sums over ticks, however many periods there are."""
        if not 0 < self.period < end:
            return self.table(curves, end, typical)
        within = partial(self.table, typical=min(typical or self.typical_time, self.period))
        return OverPeriods(lambda t: np.atleast_2d(curves(t)), within, self.period, end)

    def capped_mean(self, cap: float) -> float:
        """E min(T, cap), with the cap on the clock."""
        first = 1.0 if self.model.dt else 0.0  # with ticks it is the sum of S from 0 to cap − 1
        later = self.integral(self.survival, cap - first).total[0] if cap > first else 0.0
        return (first + float(later)) * self.unit

    def mean(self) -> float:
        """E T. It is infinite where it diverges or some never arrive."""
        if self.tail.infinite_mean:
            return math.inf
        return float(self._time_by_wall.sum())

    def mean_by_wall(self) -> np.ndarray:
        """E(T | the exit is by that wall), or NaN for a wall that none reaches."""
        shares = np.where(self.splitting_probabilities > 0, self.splitting_probabilities, np.nan)
        if self.tail.moments <= 1:
            return shares * math.inf
        if not (self.tail.escapes or self.splitting_probabilities.all()):
            return shares * self.mean()
        whole = self._time_by_wall.sum()
        if not (self.tail.escapes or abs(whole / self.mean() - 1) < 1e-6 + 10 * self.tolerance):
            raise NoExactLawError(
                "the mean for each wall is lost in rounding: rare paths carry it."
            )
        return self._time_by_wall / shares

    @cached_property
    def _time_by_wall(self) -> np.ndarray:
        """E(T; the exit is by that wall), which is the integral of the survival."""
        slowest = 75 / (self.decay_rate * self.unit) if self.decay_rate > 0 else 0.0
        end = max(self.time_when_left(NEGLIGIBLE), math.ceil(slowest) if self.model.dt else slowest)
        times = self.integral(self.survival_by_wall, end).total
        if isinstance(self.tail, PowerLaw):
            last = self.survival_by_wall(np.array([end]))[:, 0]
            times = times + last * end / (self.tail.moments - 1)
        return (times + self.splitting_probabilities * bool(self.model.dt)) * self.unit

    def laplace(self, s: complex) -> complex:
        """∫ exp(−st) S(t) dt for Re s > 0, with s per unit of the clock.

        With ticks it is the sum over the ticks from 0 on.
        """

        def integrand(t: np.ndarray) -> np.ndarray:
            values = np.exp(-s * t) * self.survival(t)
            return np.stack([values.real, values.imag])

        end = math.ceil(45 / s.real) if self.model.dt else 45 / s.real
        parts = self.integral(integrand, end, typical=min(self.typical_time, end / 45)).total
        return complex(*parts) + bool(self.model.dt)


class MellinLaw(Law):
    """A continuum law with one wall, whose curves are all one integral with different weights."""

    @abstractmethod
    def _curve(self, t: np.ndarray, order: int) -> np.ndarray:
        """S for order 0, −tS′ for order 1, and (1/t) ∫ S dt for order −1."""

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        return np.stack([self._curve(t, 0), np.zeros(len(t))])

    def density(self, t: np.ndarray) -> np.ndarray:
        return self._curve(t, 1) / t

    def capped_mean(self, cap: float) -> float:
        return cap * float(self._curve(np.array([cap]), -1)[0])
