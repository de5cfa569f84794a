"""Interval arithmetic: the least and the greatest value that a formula can take on each cell."""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np

from fptsweep.model.potential.formula import FUNCTIONS, Formula

Range = tuple[np.ndarray, np.ndarray]

_ROUNDING, _UNDERFLOW, _OVERFLOW = 2.0**-52, 1e-305, 1e308


def _monotone(function: Callable[..., np.ndarray], *domain: float) -> Callable[[Range], Range]:
    def bounds(u: Range) -> Range:
        one, other = (function(np.clip(end, domain[0], domain[1]) if domain else end) for end in u)
        return np.minimum(one, other), np.maximum(one, other)

    return bounds


def _size(u: Range) -> Range:
    return np.maximum(np.maximum(u[0], -u[1]), 0.0), np.maximum(-u[0], u[1])


def _passes(u: Range, phase: float, period: float) -> np.ndarray:
    return np.floor((u[1] - phase) / period) >= (u[0] - phase) / period


def _wave(function: Callable[..., np.ndarray], crest: float) -> Callable[[Range], Range]:
    def bounds(u: Range) -> Range:
        low, high = _monotone(function)(u)
        wide = (u[1] > u[0]) | np.isnan(low)
        return (
            np.where(wide & _passes(u, crest + math.pi, math.tau), -1.0, low),
            np.where(wide & _passes(u, crest, math.tau), 1.0, high),
        )

    return bounds


def _tan(u: Range) -> Range:
    pole = _passes(u, math.pi / 2, math.pi)
    return np.where(pole, -np.inf, np.tan(u[0])), np.where(pole, np.inf, np.tan(u[1]))


def _times(u: Range, v: Range) -> Range:
    """The product of two ranges. An infinite end is never reached, so 0 times it is 0."""
    corners = [np.where((a == 0) | (b == 0), 0.0, a * b) for a in _ends(u) for b in _ends(v)]
    return reduce(np.minimum, corners), reduce(np.maximum, corners)


def _ends(u: Range) -> tuple[np.ndarray, ...]:
    return u[:1] if u[0] is u[1] else u


def _reciprocal(u: Range) -> Range:
    low, high = u
    return (
        np.where((low < 0) & (high >= 0), -np.inf, np.where(high == 0, -np.inf, 1 / high)),
        np.where((low <= 0) & (high >= 0), np.inf, 1 / low),
    )


def _power(u: Range, v: Range) -> Range:
    if v[0] is not v[1]:
        return _RULES["exp"](_times(v, _RULES["log"](u)))
    power = float(v[0])
    if power < 0:
        return _reciprocal(_power(u, (np.asarray(-power),) * 2))
    domain = () if power % 1 == 0 else (0.0, math.inf)
    return _monotone(lambda base: base**power, *domain)(_size(u) if power % 2 == 0 else u)


_RULES: dict[str, Callable[..., Range]] = {
    **{
        name: _monotone(FUNCTIONS[name]) for name in ("asinh", "atan", "erf", "exp", "sinh", "tanh")
    },
    **{name: _monotone(FUNCTIONS[name], 0, math.inf) for name in ("log", "log10", "log2", "sqrt")},
    **{name: _monotone(FUNCTIONS[name], -1, 1) for name in ("acos", "asin")},
    "abs": _size,
    "cos": _wave(np.cos, 0.0),
    "cosh": lambda u: _monotone(np.cosh)(_size(u)),
    "negate": lambda u: (-u[1], -u[0]),
    "sign": _monotone(np.sign),
    "sin": _wave(np.sin, math.pi / 2),
    "tan": _tan,
    "+": lambda u, v: (u[0] + v[0], u[1] + v[1]),
    "-": lambda u, v: (u[0] - v[1], u[1] - v[0]),
    "*": _times,
    "/": lambda u, v: _times(u, _reciprocal(v)),
    "**": _power,
}


def _rounded_outward(u: Range) -> Range:
    """Widen a range by what rounding, underflow or overflow might have changed."""
    low, high = np.minimum(u[0], _OVERFLOW), np.maximum(u[1], -_OVERFLOW)
    return (
        low - _ROUNDING * np.abs(low) - _UNDERFLOW * np.signbit(low),
        high + _ROUNDING * np.abs(high) + _UNDERFLOW * ~np.signbit(high),
    )


def enclose(
    formula: Formula, left: np.ndarray, right: np.ndarray, *, rounding: bool = False
) -> Range:
    """Bounds for x from `left` to `right`. With `rounding` they take in each operation's error."""
    known: dict[int, Range] = {}  # a derivative's tree repeats its branches

    def visit(node: Formula) -> Range:
        if node.kind == "x":
            return left, right.view()  # only a constant's two ends are one object
        if id(node) not in known:
            parts = [visit(part) for part in node.parts]
            if all(low is high for low, high in parts):
                # NumPy can round a power of two scalars differently from the same power in an array.
                value = node(np.zeros(2))[0] if rounding else node(np.zeros(()))
                known[id(node)] = (value,) * 2
            else:
                low, high = _RULES[node.kind](*parts)
                if rounding and node.kind == "**" and node.parts[1].varies:
                    # The rule is exp(v ln u), which magnifies the rounding error of v ln u.
                    logs = _times(parts[1], _RULES["log"](parts[0]))
                    low, high = _RULES["exp"](_rounded_outward(logs))
                bounds = np.fmax(low, -np.inf), np.fmin(high, np.inf)  # NaN could be anything
                known[id(node)] = _rounded_outward(bounds) if rounding else bounds
        return known[id(node)]

    with np.errstate(all="ignore"):
        low, high = visit(formula)
    return np.broadcast_to(low, left.shape), np.broadcast_to(high, left.shape)
