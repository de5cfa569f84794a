"""The generator and the hand-written elementary functions."""

import math
import platform
import re

import mpmath
import numba
import numpy as np
import pytest
from llvmlite import binding

from fptsweep.numerics.random import elementary, step_counts
from fptsweep.numerics.random.philox import philox, to_uniform, uniforms
from fptsweep.sampling.flight import half_line, stepped
from fptsweep.sampling.walk import continuum
from fptsweep.sampling.walk.clock import last_tick


# The known answers that the generator's authors publish for Philox4x32-10.
@pytest.mark.parametrize(
    ("counter", "key", "answer"),
    [
        ("00000000 " * 4, "00000000 " * 2, "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
        ("ffffffff " * 4, "ffffffff " * 2, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
        (
            "243f6a88 85a308d3 13198a2e 03707344",
            "a4093822 299f31d0",
            "d16cfe09 94fdcceb 5001e420 24126ea1",
        ),
    ],
)
def test_philox_gives_the_published_answers(counter, key, answer):
    def words(text):
        return list(np.array([int(word, 16) for word in text.split()], "<u4").view("<u8"))

    draw, particle = words(counter)
    assert list(philox(*words(key), particle, draw)) == words(answer)


def test_uniforms_never_reach_0_or_1():
    assert to_uniform(np.uint64(0)) == 2.0**-53
    assert to_uniform(np.uint64(2**64 - 1)) == 1 - 2.0**-53


RNG = np.random.default_rng(1)
RANGES = {
    "log": np.concatenate(
        [
            np.exp(RNG.uniform(-708, 709, 2000)),
            RNG.uniform(0.5, 2, 3000),
            1 + RNG.normal(0, 1e-9, 200),
        ]
    ),
    "exp": np.concatenate([RNG.uniform(-708, 708, 3000), RNG.normal(0, 0.5, 2000), [-708, 708, 0]]),
    "sin_pi": np.concatenate(
        [
            RNG.uniform(0, 1, 4000),
            10 ** RNG.uniform(-100, 0, 500),
            1 - 10 ** RNG.uniform(-15, 0, 500),
        ]
    ),
}


@pytest.mark.parametrize("name", RANGES)
def test_elementary_functions_are_within_three_units_in_the_last_place(name):
    function, exact = getattr(elementary, name), getattr(mpmath, name.replace("_", ""))

    @numba.njit(error_model="numpy")
    def in_a_loop(x, y):
        for i in range(len(x)):
            y[i] = function(x[i])

    x, y = RANGES[name], np.empty_like(RANGES[name])
    in_a_loop(x, y)
    assert list(y) == [function(value) for value in x]  # vector lanes and scalars agree
    with mpmath.workdps(30):
        assert max(abs(exact(a) - b) / math.ulp(b) for a, b in zip(x, y, strict=True)) <= 3


def test_interleaved_loops_give_the_bits_of_one_particle_at_a_time():
    """The count leaves a last batch that fills neither four vectors nor one."""
    key, particles, alpha = np.uint64(7), np.arange(5, 5 + 512 + 43), 0.3

    def times(particles):
        values = np.empty(len(particles))
        continuum.half_line_times(key, particles, 2.0, values)
        continuum.run_on_clock(key, particles, alpha, 1.0, values)
        return values

    assert list(times(particles)) == [times(np.array([one]))[0] for one in particles]
    (a, b), (u, v) = (np.transpose([uniforms(key, i, draw) for i in particles]) for draw in (0, 1))
    tau, angle = -1 / np.log(a) / np.sin(np.pi * b / 2) ** 2, np.pi * u
    spread = (-np.log(v) / np.sin((1 - alpha) * angle)) ** (1 - alpha)
    kanter = np.sin(angle) * spread * (tau / np.sin(alpha * angle)) ** alpha
    assert times(particles) == pytest.approx(kanter, rel=1e-11)


def test_exp_saturates():
    assert 0 < elementary.exp(-1e9) < 1e-300 < 1e300 < elementary.exp(1e9) < math.inf


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not binding.get_host_cpu_features().get("avx2"),
    reason="reads AVX2 instructions",
)
@pytest.mark.parametrize(
    "kernel",
    [
        continuum.run_on_clock,
        half_line.stepped_passages,
        half_line.continuum_passages,
        stepped.fly,
        last_tick.split_steps,
        step_counts.count_ticks,
    ],
    ids=lambda kernel: kernel.function.__name__,
)
def test_hot_loops_use_vector_instructions(kernel):
    (code,) = kernel.compile().inspect_asm().values()
    assert re.search(r"vpmul(udq|lq).*[yz]mm", code)  # the generator
    assert re.search(r"vfmadd\d+pd.*[yz]mm", code)  # the polynomials
