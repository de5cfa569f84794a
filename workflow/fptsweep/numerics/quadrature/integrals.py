"""The running integrals of functions of time: in the continuum, over ticks, and over periods."""

import math
from collections.abc import Callable
from functools import cache
from typing import Protocol

import numpy as np

from fptsweep.numerics.quadrature.piecewise import Curves, Piecewise


class Integral(Protocol):
    """Each result has a row for each curve."""

    total: np.ndarray

    def before(self, t: np.ndarray) -> np.ndarray: ...

    def after(self, t: np.ndarray) -> np.ndarray: ...


def tabulate(curves: Curves, typical: float, end: float, *, ticks: bool) -> "Piecewise | OverTicks":
    """The curves over (0, end]. A narrow peak must lie near the `typical` time."""
    if ticks:
        return OverTicks(curves, typical, end)
    typical = min(typical, end)
    powers = np.append(np.arange(-44, -4, 4), np.arange(-4, math.log2(end) - math.log2(typical), 2))
    edges = np.ldexp(typical, powers.astype(int))
    return Piecewise(curves, np.concatenate([[0], edges[(edges > 0) & (edges < end)], [end]]))


def _over_whole_numbers(curves: Curves, typical: float, end: float) -> Piecewise:
    """The last number has a panel to itself, so that a curve may be cut off there."""
    inner = np.append(2.0 ** np.arange(4, math.log2(end)), np.floor([typical, end - 1]))
    return Piecewise(curves, np.union1d(inner[inner < end], [0, end]), whole_numbers=True)


class OverTicks:
    """Sums over the ticks 1 to `end`.

    Near α = 1 a walk arrives mostly on every second tick, so the odd and the even ticks are taken
    as separate curves of the pair's number j. They are the ticks 2j − 1 and 2j.
    """

    def __init__(self, curves: Curves, typical: float, end: float) -> None:
        def by_parity(pairs: np.ndarray) -> np.ndarray:
            ticks = np.append(2 * pairs - 1, 2 * pairs)
            values = curves(np.minimum(ticks, end)) * (ticks <= end)
            return np.vstack(np.split(values, 2, axis=1))

        self._pairs = _over_whole_numbers(by_parity, typical / 2, float(np.ceil(end / 2)))
        self.total = self._pairs.total.reshape(2, -1).sum(axis=0)

    def __call__(self, t: np.ndarray) -> np.ndarray:
        return np.where(t % 2 == 1, *np.split(self._pairs(np.ceil(t / 2)), 2))

    def _both(self, side: Curves, t: np.ndarray) -> np.ndarray:
        return np.split(side(np.ceil(t / 2)), 2)[0] + np.split(side(np.floor(t / 2)), 2)[1]

    def before(self, t: np.ndarray) -> np.ndarray:
        return self._both(self._pairs.before, t)

    def after(self, t: np.ndarray) -> np.ndarray:
        return self._both(self._pairs.after, t)

    def weighted(self, end: float, parts: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """As `Piecewise.weighted`, to an even tick. The odd ticks' nodes are the first half."""
        pairs, weights = self._pairs.weighted(end / 2, parts)
        return np.append(2 * pairs - 1, 2 * pairs), np.hstack(np.split(weights, 2))


def split_periods(t: np.ndarray, period: float) -> tuple[np.ndarray, np.ndarray]:
    """n and u in t = nP + u, with 0 < u ≤ P."""
    with np.errstate(over="ignore"):
        whole = np.clip(np.ceil(t / period * (1 - 4e-16)) - 1, 0, 1e300)
    return whole, np.where(whole < 1e15, np.clip(t - whole * period, 0, period), period)


class Geometric:
    """Curves that repeat for ever, smaller by the factor exp(`log_factor`) in each period."""

    def __init__(self, first: Integral, period: float, log_factor: float) -> None:
        self._first, self._period, self._log_factor = first, period, log_factor
        self.total = first.total / -math.expm1(log_factor)

    def _split(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The logarithm of the factor at t, and the time since the period began."""
        whole, since = split_periods(t, self._period)
        return whole * self._log_factor, since

    def before(self, t: np.ndarray) -> np.ndarray:
        log, since = self._split(t)
        return np.exp(log) * self._first.before(since) - np.expm1(log) * self.total[:, None]

    def after(self, t: np.ndarray) -> np.ndarray:
        log, since = self._split(t)
        later = math.exp(self._log_factor) * self.total[:, None]
        return np.exp(log) * (self._first.after(since) + later)


class OverPeriods:
    """Curves that have a kink after each period, but change smoothly from one period to the next.

    `within` integrates curves from 0 over the length that it is given.
    """

    def __init__(
        self, curves: Curves, within: Callable[[Curves, float], Integral], period: float, end: float
    ) -> None:
        def in_periods(numbers: np.ndarray, length: float = period) -> Integral:
            def stacked(since: np.ndarray) -> np.ndarray:
                t = (numbers[:, None] * period + since).ravel()
                return curves(np.minimum(t, end)).reshape(-1, len(since))

            return within(stacked, length)

        def totals(counts: np.ndarray) -> np.ndarray:
            numbers = np.minimum(counts, whole) - 1  # the panels may ask past the end
            return in_periods(np.maximum(numbers, 0)).total.reshape(-1, len(counts)) * (
                numbers >= 0
            )

        whole, rest = (float(part[0]) for part in split_periods(np.array([end]), period))
        self._period, self._end, self._last = period, end, whole
        self._one = cache(lambda n: in_periods(np.array([n]), rest if n == whole else period))
        self._across = _over_whole_numbers(totals, 1, max(whole, 1))
        self.total = self._across.total + self._one(whole).total

    def _inside(self, side: str, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        whole, since = split_periods(np.minimum(t, self._end), self._period)
        values = np.empty((len(self.total), len(t)))
        for number in np.unique(whole):
            values[:, whole == number] = getattr(self._one(number), side)(since[whole == number])
        return whole, values

    def before(self, t: np.ndarray) -> np.ndarray:
        whole, values = self._inside("before", t)
        return values + self._across.before(whole)

    def after(self, t: np.ndarray) -> np.ndarray:
        whole, values = self._inside("after", t)
        last = self._one(self._last).total[:, None] * (whole < self._last)
        return values + self._across.after(whole + 1) + last
