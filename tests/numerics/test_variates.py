"""Each test of a law raises a false alarm once in 10,000 seeds."""

import math

import mpmath
import numba
import numpy as np
import pytest
from scipy import stats

from fptsweep.numerics.random import step_counts, variates
from fptsweep.sampling.walk.stepwise import touch_chance

ALARM = 1e-4


@numba.njit
def _repeat(function, arguments):
    stream, draws = np.zeros(3, np.uint64), np.empty(200_000)
    for i in range(len(draws)):
        draws[i] = function(*arguments, stream)
    return draws


def p_value(draws, law):
    edges = np.unique(
        law.ppf(np.concatenate([[1e-4, 1e-3], np.linspace(0.02, 0.98, 25), [0.999, 0.9999]]))
    )
    seen = np.bincount(np.searchsorted(edges, draws), minlength=len(edges) + 1)
    return stats.chisquare(seen, len(draws) * np.diff([0, *law.cdf(edges), 1])).pvalue


@pytest.mark.parametrize("steps", [37, 64, 129, 512, 513, 10**6 + 1])
def test_displacements_are_binomial(steps):
    ups = (_repeat(variates.displacement, (float(steps),)) + steps) / 2
    assert (ups % 1 == 0).all()
    assert p_value(ups, stats.binom(steps, 0.5)) > ALARM


def test_displacements_are_normal_past_the_integers():
    assert p_value(_repeat(variates.displacement, (1e40,)), stats.norm(0, 1e20)) > ALARM


@pytest.mark.parametrize("mean", [0.3, 9.9, 10, 300, 1e9])
def test_poisson(mean):
    assert p_value(_repeat(variates.poisson, (float(mean),)), stats.poisson(mean)) > ALARM


@pytest.mark.parametrize(("successes", "odds"), [(1, 1), (5, 0.3), (7, 2), (1e6, 0.9), (3, 1e6)])
def test_negative_binomial(successes, odds):
    draws = _repeat(variates.failures, (float(successes), float(odds)))
    assert p_value(draws, stats.nbinom(successes, 1 / (1 + odds))) > ALARM


@pytest.mark.parametrize("size", [1, 1.02, 1.5, 10, 1e3, 1e9])
def test_rejection_bounds_hold(size):
    """A chance of acceptance above 1 would bias the law, by too little for a sample to show."""
    normals = np.concatenate([np.linspace(1e-3, 9, 20_000), np.geomspace(1e-12, 1e-3, 200)])
    site, steps = round(variates.SUMMED_SITES * size), round(variates.COUNTED_STEPS * size) + 1
    assert max(variates.hitting_proposal(float(site), z)[1] for z in normals) < 1e-13
    assert max(variates.displacement_proposal(float(steps), z)[1] for z in normals) < 1e-13


@pytest.mark.parametrize(
    ("steps", "before", "after"), [(5, 1, 2), (40, 3, 9), (4, 2, 2), (10**14, 10**7, 3 * 10**6)]
)
def test_touch_chance_is_the_ratio_of_binomials(steps, before, after):
    ups = (steps + after - before) // 2
    with mpmath.workdps(40):
        exact = float(mpmath.binomial(steps, ups + before) / mpmath.binomial(steps, ups))
    assert touch_chance(float(steps), float(before), float(after)) == pytest.approx(
        exact, rel=1e-12
    )


@pytest.mark.parametrize("alpha", [0.05, 0.3, 0.5, 0.9, 0.9999])
def test_sibuya_inversion_steps_exactly_at_the_tail_probabilities(alpha):
    table = step_counts.sibuya_table(alpha)
    for k in [*range(1, 300), 4095, 4096, 4097, 10**5, 10**8]:
        with mpmath.workdps(30):
            beyond = float(1 / (k * mpmath.beta(k, 1 - mpmath.mpf(alpha))))
        assert step_counts.steps_quantile(table, beyond * (1 + 1e-12)) == k
        assert step_counts.steps_quantile(table, beyond * (1 - 1e-12)) == k + 1
    assert math.isfinite(step_counts.steps_quantile(table, 2.0**-69))


@pytest.mark.parametrize(("alpha", "draws"), [(0.1, 3), (0.6, 8), (0.9, 100)])
def test_sums_of_sibuya_draws_have_the_generating_function(alpha, draws):
    sums = step_counts.total_steps(
        np.uint64(1), np.arange(200_000), 0, step_counts.sibuya_table(alpha), draws
    )
    for loss in (0.3 / draws, 0.01 / draws):
        values = np.exp(sums * math.log1p(-(loss ** (1 / alpha))))
        assert abs(values.mean() - (1 - loss) ** draws) < 4.1 * stats.sem(values)
