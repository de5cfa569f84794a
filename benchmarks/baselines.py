"""The samplers in plain vectorised NumPy: the benchmark's baselines, and the tests' twins.

They share no code with the package. Each returns first-passage times, infinite for the alive.
"""

import math

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

NEGLECTED = 2.0**-40  # the same as in the package's stick-breaking


def sibuya(alpha: float, size: int, rng: Generator) -> np.ndarray:
    """Inversion: K is the floor or the ceiling of the inverted tail (Hofert)."""
    u, steps = 1 - rng.random(size), np.ones(size)
    many = np.flatnonzero(u <= 1 - alpha)
    if len(many):
        log_u = np.log(u[many]) + math.lgamma(1 - alpha)
        guess = np.floor(np.exp(np.minimum(-log_u / alpha, 690)))
        small = np.clip(guess, 1, 1e9)
        steps[many] = np.maximum(guess, 1) + (
            gammaln(small + 1 - alpha) - gammaln(small + 1) > log_u
        )
    return steps


def pareto(alpha: float, size: int, rng: Generator) -> np.ndarray:
    return np.floor((1 - rng.random(size)) ** (-1 / alpha))


def section_v(
    alpha: float, x0: float, dt: float, t_max: float, n: int, rng: Generator, law: str = "sibuya"
) -> np.ndarray:
    """The method of the paper's Section V, with `law` as the law of a tick's steps."""
    draw, scale = (sibuya, 1.0) if law == "sibuya" else (pareto, math.gamma(1 - alpha))
    dx = (2**alpha * dt / scale) ** (0.5 / alpha)
    times, who = np.full(n, np.inf), np.arange(n)
    site = np.full(n, float(math.ceil(x0 / dx - 1e-9)))
    for tick in range(1, round(t_max / dt) + 1):
        steps = draw(alpha, len(who), rng)
        ups = rng.binomial(np.minimum(steps, 1e9).astype(np.int64), 0.5).astype(float)
        after = site + 2 * ups - steps
        huge = np.flatnonzero(steps > 1e9)
        after[huge] = site[huge] + np.rint(np.sqrt(steps[huge]) * rng.standard_normal(len(huge)))
        chance = np.zeros(len(who))
        near = np.flatnonzero((site + ups <= steps) & (after > 0))
        y, rest, j = ups[near], (steps - ups)[near], site[near]
        with np.errstate(all="ignore"):  # only for huge counts, which are set again below
            chance[near] = np.exp(
                gammaln(y + 1) + gammaln(rest + 1) - gammaln(y + j + 1) - gammaln(rest - j + 1)
            )
        chance[huge] = np.exp(-2 * site[huge] * np.maximum(after[huge], 0) / steps[huge])
        hit = after <= 0
        risky = np.flatnonzero(chance)
        hit[risky] |= rng.random(len(risky)) < chance[risky]
        times[who[hit]] = tick * dt
        who, site = who[~hit], after[~hit]
        if not len(who):
            break
    return times


def stable(alpha: float, size: int, rng: Generator) -> np.ndarray:
    """Symmetric stable variates of order 2α (Chambers, Mallows and Stuck)."""
    mu, angle = 2 * alpha, np.pi * (rng.random(size) - 0.5)
    tilt = np.cos((1 - mu) * angle) / rng.standard_exponential(size)
    return np.sin(mu * angle) / np.cos(angle) ** (1 / mu) * tilt ** ((1 - mu) / mu)


def stepped_flight(
    alpha: float, x0: float, dt: float, t_max: float, n: int, rng: Generator
) -> np.ndarray:
    times, who, x = np.full(n, np.inf), np.arange(n), np.full(n, float(x0))
    for tick in range(1, round(t_max / dt) + 1):
        x += dt ** (0.5 / alpha) * stable(alpha, len(x), rng)
        hit = x <= 0
        times[who[hit]] = tick * dt
        who, x = who[~hit], x[~hit]
    return times


def kanter(alpha: float, x0: float, n: int, rng: Generator) -> np.ndarray:
    tau, angle = x0**2 / (2 * rng.standard_normal(n) ** 2), np.pi * rng.random(n)
    spread = (rng.standard_exponential(n) / np.sin((1 - alpha) * angle)) if alpha < 1 else 1.0
    return np.sin(angle) * spread ** (1 - alpha) * (tau / np.sin(alpha * angle)) ** alpha


def stick_breaking(alpha: float, x0: float, n: int, rng: Generator) -> np.ndarray:
    mu, times, who = 2 * alpha, np.empty(n), np.arange(n)
    stick, descent = np.ones(n), np.zeros(n)
    while len(who):
        piece = stick * rng.random(len(who))
        stick -= piece
        descent += piece ** (1 / mu) * np.maximum(stable(alpha, len(who), rng), 0)
        power = descent**mu
        done = stick < NEGLECTED ** max(mu, 1) * power
        if done.any():
            times[who[done]] = x0**mu / power[done]
            who, stick, descent = who[~done], stick[~done], descent[~done]
    return times
