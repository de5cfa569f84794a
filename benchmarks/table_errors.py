"""How far the lattice walk's tables are from exact laws, with no sampling noise.

A kernel turns a uniform into a count, in order. So bisection on the uniform gives the exact chance
that the kernel returns less than any count, and that is set against an independent value.
"""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from scipy.special import expit

from fptsweep import Model
from fptsweep.sampling.samples import ALIVE
from fptsweep.sampling.walk.clock.law import at_least
from fptsweep.sampling.walk.clock.table import clock_table
from fptsweep.sampling.walk.clock.ticks import tick_quantiles
from fptsweep.sampling.walk.path.table import START, WALL, path_table, step_quantiles
from fptsweep.sampling.walk.route import LARGEST_TABULATED_ALPHA
from fptsweep.theory.functions import law_of

LOGITS = np.array([-21, -17, -13, -9, -6, -4, -2.5, -1, 0, 1, 2, 3, 4.5, 7, 11, 16, 21])
BARRIER = {"length": 2, "right": "reflecting", "potential": "sin(pi*x/2)^2"}
DOMAINS: list[dict[str, Any]] = [
    {"x0": 2},
    {"x0": 0.001, "length": 1},
    {"x0": 1, "length": 3, "right": "reflecting"},
    {"x0": 1, "length": 3, "left": "reflecting", "potential": "x/2"},
    {"x0": 1, "length": 3, "potential": "cos(3*x)", "beta": 1.5},
    {"x0": 2, "potential": "x^2/2"},
    {"x0": 2, "potential": "-x"},
    {"x0": 3, "potential": "15*x"},
    {"x0": 1, "beta": 40, **BARRIER},  # half fall to the wall, and half are trapped
]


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


def far_path_error(model: Model) -> float:
    """Over the whole law, against the theory's. At α = 1 a tick is a step."""
    steps, wall = tabulated_steps(model, expit(np.linspace(-22, 22, 89)))
    steps, law = np.unique(steps[wall != ALIVE]), law_of(model)
    return np.abs(
        tabulated_exits(model, steps)
        - (law.splitting_probabilities[:, None] - law.survival_by_wall(steps))
    ).max()


def tabulated_ticks(alpha: float, s: float | np.ndarray, chance: np.ndarray) -> np.ndarray:
    ticks = np.empty(len(chance))
    tick_quantiles(*clock_table(alpha), np.full(len(chance), s, float), chance, ticks)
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


def tabulated_at_least(alpha: float, s: float, logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The counts k that those quantiles fall on, and the kernel's P(N ≥ k)."""
    counts = np.unique(tabulated_ticks(alpha, s, expit(logits)))
    return counts, boundary(lambda u: tabulated_ticks(alpha, s, u) >= counts, 0, 1, len(counts))


def clock_error(alpha: float, s: float, logits: np.ndarray = LOGITS) -> float:
    pairs = zip(*tabulated_at_least(alpha, s, logits), strict=True)
    return max(abs(chance - exact_at_least(alpha, s, int(k))) for k, chance in pairs)


def first_cell_error(alpha: float) -> float:
    """At the first s of the cells, where the law is least smooth. Near α = 1 the series is slow."""
    end = int(clock_table(alpha).smooth_from)
    row, rates = np.append(1.0, np.zeros(end)), alpha * np.arange(1, end + 1)
    for s in range(end):
        row[1 : s + 2] -= np.diff(row[: s + 2]) * rates[: s + 1] / (s + alpha)
    counts, chances = tabulated_at_least(alpha, end, np.linspace(-22, 22, 400))
    return np.abs(chances - row[counts.astype(int)]).max()


def interpolation_error(alpha: float, count: int) -> float:
    """At scattered s and quantiles, against the integral that the table was built from."""
    rng, first = np.random.default_rng(1), clock_table(alpha).smooth_from
    s = np.ceil(first * (1e13 ** (1 / alpha) / first) ** rng.random(count) ** 2)
    k = tabulated_ticks(alpha, s, expit(23 * rng.uniform(-1, 1, count) ** 3))
    chances = boundary(lambda u: tabulated_ticks(alpha, s, u) >= k, 0, 1, count)
    return np.abs(chances - at_least(alpha, s, k)).max()


def lattice(dx: float, **domain: Any) -> Model:
    return Model(1, dt=dx * dx / 2, **domain)


def report_errors() -> None:
    """The greatest error in probability, by each check."""
    worst = max(path_error(lattice(dx, **d), 4000) for d in DOMAINS for dx in (0.3, 0.03))
    print(f"path, against moving the chances step by step: {worst:.1e}", flush=True)
    for dx in (0.1, 2e-3, 3e-5):
        worst = max(far_path_error(lattice(dx, **domain)) for domain in DOMAINS)
        print(f"path, against the exact law, Δx = {dx:g}: {worst:.1e}", flush=True)
    for alpha in (0.05, 0.3, 0.6, 0.8, 0.9, 0.96):
        first = clock_table(alpha).smooth_from
        sizes = [
            s for s in (5, 127, first, 3 * first, 1e5, 1e8, 1e12, 1e60, 1e200) if s**alpha < 1e13
        ]
        worst = max(clock_error(alpha, s) for s in sizes)
        print(f"clock, against the series, α = {alpha}: {worst:.1e}", flush=True)
    for alpha in (0.99, 0.999):
        print(
            f"clock, against the recursion, α = {alpha}: {first_cell_error(alpha):.1e}", flush=True
        )
    for alpha in (0.05, 0.3, 0.6, 0.8, 0.9, 0.99, LARGEST_TABULATED_ALPHA):
        print(f"clock, between its nodes, α = {alpha}: {interpolation_error(alpha, 20_000):.1e}")
