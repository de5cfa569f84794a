"""The lattice walk given that it outlives its entry, tick m, exactly.

It does if n*, the steps that the path needs, exceeds s, the steps in the first m ticks. For any k
in [0, 1] that chance is at most c(s) = (15j/16)^k Γ(s + 1)/Γ(s + 1 + k/2), a mixture of (1 − w)^s
over w. The ticks are drawn tilted by c, and rejection removes the tilt again. The n* − s steps
that are left are then spent as any walker's are.
"""

import math

import numpy as np
from numpy import uint64

from fptsweep.model.point import Point
from fptsweep.numerics.jit import helper, kernel
from fptsweep.numerics.random.elementary import exp, log
from fptsweep.numerics.random.philox import next_uniforms, open_stream, uniforms
from fptsweep.numerics.random.step_counts import (
    STEP_TABLE,
    StepTable,
    asymptotic_quantile,
    corrected_quantile,
    count_ticks,
    sibuya_table,
    steps_quantile,
)
from fptsweep.numerics.random.variates import (
    SUMMED_SITES,
    gamma,
    hitting_steps,
    log_walk_probability,
)
from fptsweep.sampling.far_tail.entries import LATTICE_ENVELOPE, best_tilts, ladder, rungs_of
from fptsweep.sampling.samples import LEFT, Sampler, Samples

_ENTRY_LANE, _CLOCK_LANE = 0, 2
_BATCH = 256


@helper
def _killing_rate(alpha: float, power: float, ticks: int, stream: np.ndarray) -> float:
    """−ln(1 − w), with w^α ~ Beta(power, ticks + 1). A power of 0 tilts nothing."""
    if power == 0:
        return 0.0
    share = gamma(power + 1, stream) * exp(log(next_uniforms(stream)[0]) / power)
    return -math.log1p(-((share / (share + gamma(ticks + 1.0, stream))) ** (1 / alpha)))


@helper
def _tilted_sum(
    clock: StepTable, rate: float, ticks: int, stream: np.ndarray, u: np.ndarray, steps: np.ndarray
) -> float:
    """The steps in so many ticks, each K tilted by exp(−rate K). `u` and `steps` are scratch.

    A K is kept if an exponential fuse outlasts it. What is left of the fuse is exponential again.
    """
    key, particle = stream[0], stream[1]
    total, fuse = 0.0, -log(next_uniforms(stream)[0]) / rate
    while ticks > 0:
        count, drawn = min(ticks, _BATCH), np.int64(stream[2]) + 1
        pairs = (count + 1) >> 1
        stream[2] += uint64(pairs)
        for i in range(pairs):
            u[2 * i], u[2 * i + 1] = uniforms(key, particle, drawn + i)  # type: ignore[arg-type]
        for i in range(count):  # loops of their own, so that they are vectorised
            steps[i] = log(u[i])
        for i in range(count):
            steps[i] = asymptotic_quantile(clock, steps[i])
        for i in range(count):
            held = corrected_quantile(clock, steps[i], u[i])
            if held <= fuse:
                total, fuse, ticks = total + held, fuse - held, ticks - 1
            else:
                fuse = -log(next_uniforms(stream)[0]) / rate
    return total


@helper
def log_envelope(site: float, spent: float, tilt: float) -> float:
    """ln c(s). At large s two log-gammas would cancel, and their expansion is good to 1e-10."""
    half = tilt / 2
    if spent < 2e4:
        fall = math.lgamma(spent + 1 + half) - math.lgamma(spent + 1)
    else:
        fall = half * log(spent + (1 + half) / 2)
    return tilt * log(LATTICE_ENVELOPE * site) - fall


@helper
def _plain_steps(site: float, descent: StepTable, stream: np.ndarray) -> float:
    """n*. Near the wall it is a sum: each site takes 2 Sibuya(½) − 1 steps."""
    if site >= SUMMED_SITES:
        return hitting_steps(site, stream)
    total = -site
    for _ in range(int(site)):
        total += 2 * steps_quantile(descent, next_uniforms(stream)[0])
    return total


@helper
def _steps_beyond(
    site: float, spent: float, tilt: float, descent: StepTable, stream: np.ndarray
) -> float:
    """n* given n* > s, with the chance P(n* > s)/c(s). Otherwise at most s.

    P(n* = n) is at most the fall of H(x) = j √(2/πx) from n − 1 to n + 1, for n of j's parity.
    """
    u, v = next_uniforms(stream)
    log_room = log_envelope(site, spent, tilt)
    if spent < site * site * (2 / math.pi):  # c ≥ H^k, so here c ≥ 1, and beyond c ≥ H
        return _plain_steps(site, descent, stream) if log(v) < -log_room else 0.0
    odd = site % 2
    steps = 2 * np.rint((min(spent / (u * u), 1e300) - odd) / 2) + odd
    if steps <= spent or steps < site:
        return 0.0
    below, above = math.sqrt(steps - 1), math.sqrt(steps + 1)
    # The mass (j/n) P(shift j), over the chance (√s/below − √s/above) of proposing this n.
    ratio = site * (below * above / steps) * (below + above) / (2 * math.sqrt(spent))
    return steps if log(v) < log(ratio) + log_walk_probability(steps, site) - log_room else 0.0


@kernel(f"void(u8, i8[::1], f8, {STEP_TABLE}, {STEP_TABLE}, f8[::1], f8[::1], f8[::1])")
def steps_left(
    key: uint64,
    particles: np.ndarray,
    site: float,
    clock: StepTable,
    descent: StepTable,
    entry: np.ndarray,
    tilt: np.ndarray,
    left: np.ndarray,
) -> None:
    """n* − s given that it is positive. An entry is 0, with a tilt of 0, or at least 2."""
    alpha, stream = clock[0], np.empty(3, np.uint64)
    u, held = np.empty(_BATCH), np.empty(_BATCH)
    for i in range(len(left)):
        open_stream(stream, key, particles[i], _ENTRY_LANE)
        ticks, spent, steps = int(entry[i]), entry[i], 0.0
        while steps <= spent:
            if alpha < 1:  # else a tick is one step
                rate = _killing_rate(alpha, tilt[i] * (0.5 / alpha), ticks, stream)
                spent = _tilted_sum(clock, rate, ticks, stream, u, held)
            steps = _steps_beyond(site, spent, tilt[i], descent, stream)
        left[i] = steps - spent


def ticks_beyond(
    point: Point, key: uint64, particles: np.ndarray, entry: np.ndarray, tilt: np.ndarray
) -> np.ndarray:
    """The absorbing tick given that it comes after `entry`. It may lie past the point's end."""
    model, (ticks, unused, limits) = point.model, np.full((3, len(entry)), point.last_clock)
    clock, descent = sibuya_table(model.alpha), sibuya_table(0.5)
    steps_left(key, particles, model.start_site, clock, descent, entry, tilt, ticks)
    if model.alpha < 1:
        count_ticks(key, particles, _CLOCK_LANE, clock, limits, ticks, unused)
    return ticks + entry


def lattice_tail(point: Point) -> Sampler:
    entries = ladder(point)
    tilts = best_tilts(point.model, entries)[0]

    def sample(particles: np.ndarray, key: uint64, horizon: np.ndarray) -> Samples:
        rungs = rungs_of(particles)
        ticks = ticks_beyond(point, key, particles, entries[rungs], tilts[rungs])
        extras = {"entry": entries[rungs] * point.model.dt}
        return Samples(ticks, np.full(len(ticks), LEFT, np.int8), extras)

    return sample
