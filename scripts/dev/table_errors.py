"""How far the lattice walk's tables are from exact laws, with no sampling noise.

A kernel turns a uniform into a count, in order. So bisection on the uniform gives the exact chance
that the kernel returns less than any count, and that is set against an independent value.
"""

from collections.abc import Callable

import mpmath
import numpy as np
from scipy.special import expit

from fptsweep import Model
from fptsweep.sampling.block import ALIVE
from fptsweep.sampling.clock import tick_quantiles
from fptsweep.sampling.clock_table import clock_table
from fptsweep.sampling.path_table import START, WALL, path_table, step_quantiles
from fptsweep.theory.functions import law_of

LOGITS = np.array([-21, -17, -13, -9, -6, -4, -2.5, -1, 0, 1, 2, 3, 4.5, 7, 11, 16, 21])


def boundary(
    holds: Callable[[np.ndarray], np.ndarray], low: float, high: float, size: int
) -> np.ndarray:
    """The uniforms up to which `holds`."""
    lows, highs = np.full(size, low), np.full(size, high)
    for _ in range(48):
        middles = (lows + highs) / 2
        inside = holds(np.clip(middles, 2.0**-53, 1 - 2.0**-53))
        lows, highs = np.where(inside, middles, lows), np.where(inside, highs, middles)
    return lows


def tabulated_steps(model: Model, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    steps, wall = u.copy(), np.empty(len(u), np.int8)
    step_quantiles(*path_table(model), steps, wall)
    return steps, wall


def tabulated_exits(model: Model, steps: np.ndarray) -> np.ndarray:
    """P(n* ≤ steps, and the wall), a row for each wall."""
    tops, _, cells = path_table(model)
    ends = np.flatnonzero(np.diff(cells[:, [START, WALL]], axis=0, append=np.nan).any(axis=1))
    chances, low = np.zeros((2, len(steps))), 0.0
    for high, wall in zip(tops[ends], cells[ends, WALL].astype(int), strict=True):
        if wall != ALIVE:
            top = boundary(lambda u: tabulated_steps(model, u)[0] <= steps, low, high, len(steps))
            chances[wall] += top - low
        low = high
    return chances


def stepped_exits(model: Model, count: int) -> np.ndarray:
    """The same for 1 to `count` steps, by moving the sites' chances one step at a time."""
    start, known = int(model.start_site), 1 if model.free_half_line else model.sites_in_reach()
    last = known if model.length else start + count + 1
    up = expit(model.up_log_odds(known))[np.minimum(np.arange(last + 1), known)]
    mass, exits = np.zeros(last + 3), np.zeros((2, count))
    mass[start + 1] = 1
    for step in range(count):
        rising, falling = mass[1:-1] * up, mass[1:-1] * (1 - up)
        mass = np.append([0, 0], rising) + np.append(falling, [0, 0])
        for wall, end, outside in ((0, 1, 0), (1, -2, -1)):
            mass[end] += mass[outside]
            if model.exits[wall]:
                exits[wall, step], mass[end] = mass[end], 0
    return exits.cumsum(axis=1)


def path_error(model: Model, count: int) -> float:
    steps = np.arange(1.0, count + 1)
    return np.abs(tabulated_exits(model, steps) - stepped_exits(model, count)).max()


def tabulated_ticks(alpha: float, s: float, chance: np.ndarray) -> np.ndarray:
    ticks = np.empty(len(chance))
    tick_quantiles(*clock_table(alpha), np.full(len(chance), float(s)), chance, ticks)
    return ticks


def exact_at_least(alpha: float, s: float, k: int) -> float:
    """P(N ≥ k) = Σ (−1)^i C(k, i) [z^s] (1 − z)^(α(i − 1)) over its first term, in long arithmetic."""
    digits = 40
    while True:
        with mpmath.workdps(digits + len(str(int(s)))):
            a, end = mpmath.mpf(alpha), mpmath.mpf(s)
            total, largest, ways = 0, 0, 1 / mpmath.binomial(end + a - 1, end)
            for i in range(k + 1):
                power = a * (1 - i)
                term = ways * mpmath.gammaprod([end + power], [power, end + 1])
                total, largest, ways = (
                    total + term,
                    max(largest, abs(term)),
                    ways * (i - k) / (i + 1),
                )
                if 0 < abs(term) < 1e-40 and i > 2:
                    break
            if largest < mpmath.mpf(10) ** (digits - 20):
                return float(total)
            digits = int(mpmath.log10(largest)) + 40


def clock_error(alpha: float, s: float, logits: np.ndarray = LOGITS) -> float:
    """At the counts that those quantiles fall on."""
    counts = np.unique(tabulated_ticks(alpha, s, expit(logits)))
    found = boundary(lambda u: tabulated_ticks(alpha, s, u) >= counts, 0, 1, len(counts))
    return max(
        abs(p - exact_at_least(alpha, s, int(k))) for p, k in zip(found, counts, strict=True)
    )


def far_path_error(model: Model) -> float:
    """Over the whole law, against the theory's. At α = 1 a tick is a step."""
    steps, wall = tabulated_steps(model, expit(np.linspace(-22, 22, 89)))
    steps, law = np.unique(steps[wall != ALIVE]), law_of(model)
    return np.abs(tabulated_exits(model, steps) - (law.shares[:, None] - law.pending(steps))).max()
