"""The energy W = βV: its values, their rounding errors, and its bounds on cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model.potential.derivative import derivative
from fptsweep.model.potential.formula import Formula
from fptsweep.model.potential.interval_arithmetic import Range, enclose


@dataclass(frozen=True, eq=False)
class Patch:
    """A broken line that stands in for W around a removable singularity."""

    x: np.ndarray
    heights: np.ndarray

    def holds(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return (left >= self.x[0]) & (right <= self.x[-1])

    def slope(self, x: np.ndarray) -> np.ndarray:
        slopes = np.diff(self.heights) / np.diff(self.x)
        return slopes[np.searchsorted(self.x[1:-1], x, side="right")]


@dataclass(frozen=True, eq=False)
class Energy:
    """The energy W = βV − (d − 1) ln x, in which the distance from the centre diffuses."""

    formula: Formula
    beta: float
    patches: tuple[Patch, ...] = ()
    dimension: int = 1

    def __call__(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            heights = self.beta * self.formula(x)
        for patch in self.patches:
            heights = np.where(patch.holds(x, x), np.interp(x, patch.x, patch.heights), heights)
        return self._less_entropy(heights, np.log, x)

    def _less_entropy(
        self, values: np.ndarray, function: Callable[[np.ndarray], np.ndarray], x: np.ndarray
    ) -> np.ndarray:
        """Take off the entropy (d − 1) ln x of a sphere of radius x, or else its derivative."""
        if self.dimension == 1:
            return values
        with np.errstate(divide="ignore", invalid="ignore"):
            return values - (self.dimension - 1) * function(x)

    def _bounds(self, formula: Formula, *cells: np.ndarray, rounding: bool = False) -> Range:
        low, high = enclose(formula, *cells, rounding=rounding)
        with np.errstate(over="ignore"):
            return self.beta * low, self.beta * high

    def bounds(self, left: np.ndarray, right: np.ndarray) -> Range:
        """The least and greatest W on each cell. No cell may cross a knot of a patch."""
        low, high = self._bounds(self.formula, left, right)
        for patch in self.patches:
            inside = patch.holds(left, right)
            low[inside], high[inside] = patch.heights.min(), patch.heights.max()
        return self._less_entropy(low, np.log, right), self._less_entropy(high, np.log, left)

    def slope_bounds(self, left: np.ndarray, right: np.ndarray) -> Range:
        """The least and greatest W′ on each such cell."""
        low, high = self._bounds(derivative(self.formula), left, right)
        for patch in self.patches:
            inside = patch.holds(left, right)
            low[inside] = high[inside] = patch.slope(left[inside])
        return (
            self._less_entropy(low, np.reciprocal, left),
            self._less_entropy(high, np.reciprocal, right),
        )

    def slope(self, x: np.ndarray) -> np.ndarray:
        """W′, which is a number even where a part of the derivative overflows."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.mean(self.slope_bounds(x, x), axis=0)

    def noise(self, x: np.ndarray) -> np.ndarray:
        """A bound on W's rounding error."""
        low, high = self._bounds(self.formula, x, x, rounding=True)
        with np.errstate(invalid="ignore", over="ignore"):
            noise = np.fmin(high - low, np.inf)
        for patch in self.patches:
            noise[patch.holds(x, x)] = 0.0
        return noise

    def refusal(self, cause: str, x: float, cure: str) -> InputError:
        return InputError(f'potential "{self.formula}" {cause} x = {x:.6g}. {cure}')

    def not_finite(self, x: float) -> InputError:
        return self.refusal(
            "is not finite at",
            x,
            "V must have a finite limit wherever a particle can go, and every part of it must fit "
            "a float there. A walk may have an infinite core at a reflecting wall. "
            "Change V or the domain.",
        )

    def unresolved(self, x: float) -> InputError:
        return self.refusal(
            "varies too finely to be resolved near",
            x,
            "Smooth it there, or shorten the domain.",
        )
