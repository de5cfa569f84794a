"""A model in other units gives the same results in those units."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fptsweep
from fptsweep import Model, NoExactLawError
from fptsweep.theory.tails import tail_of

MODELS = [
    Model(0.3, 1),
    Model(0.6, 1, dt=0.1),
    Model(0.6, 1, length=3),
    Model(1, 1, potential="exp(x)"),
    Model(0.6, 1, potential="abs(x-2)"),
    Model(0.6, 1, dt=0.1, potential="x^2/2"),
    Model(0.4, 1, potential="-log(cosh(x))"),
    Model(0.8, 1, length=3, potential="(1-cos(x))/x^2+x*log(x)"),
    Model(0.8, 1, length=3, left="reflecting", potential="4*(1/x^12-1/x^6)"),
    Model(0.6, 1, "levy"),
    Model(0.6, 1, "levy", 0.1),
    Model(0.6, 1, "levy", length=3),
    Model(0.8, 1, "levy", target="point"),
    Model(0.6, 1, "levy", 0.1, length=3, potential="x^2/2"),
]
FACTORS = st.sampled_from([1e-9, 1, 1e9])
T, X = np.array([0.35, 2.05]), np.array([0.7, 1.6])


def rescaled(model, length, time, energy):
    potential = model.potential and re.sub(r"\bx\b", f"(x/{length})", model.potential)
    # A flight drifts at DβV′, and its D is in length^2α/time: β has the rest of a length².
    mobility = length ** (2 - 2 * model.alpha) if model.process == "levy" and potential else 1
    return replace(
        model,
        x0=model.x0 * length,
        length=model.length and model.length * length,
        dt=model.dt * time,
        diffusivity=length ** (2 * model.alpha) / time,
        potential=potential and f"{energy}*({potential})",
        beta=mobility / energy,
    )


def results(model, length, time):
    """Every function of the theory, in the first units."""
    power = tail_of(model).moments
    calls = {
        "survival": lambda: fptsweep.survival(model, T * time),
        "density": lambda: fptsweep.density(model, T * time) * time,
        "mean": lambda: fptsweep.mean_fpt(model) / time,
        "position": lambda: fptsweep.position_density(model, X * length, T * time) * length,
        "amplitude": lambda: fptsweep.tail_amplitude(model) / time**power,
        "bounds": lambda: np.array(fptsweep.survival_bounds(model, T * time)),
    }
    found = {}
    for name, call in calls.items():
        try:
            found[name] = call()
        except NoExactLawError:
            found[name] = None
    return found


@pytest.mark.parametrize("model", MODELS, ids=lambda model: str([*model.settings().values()]))
@settings(max_examples=2)
@given(length=FACTORS, time=FACTORS, energy=FACTORS)
@example(length=1e-9, time=1e9, energy=1e-9)
@example(length=1e9, time=1e-9, energy=1e9)
def test_results_do_not_depend_on_the_units(model, length, time, energy):
    other = rescaled(model, length, time, energy)
    expected, found = results(model, 1, 1), results(other, length, time)
    for name, value in expected.items():
        assert found[name] == (value if value is None else pytest.approx(value, rel=2e-6)), name

    # The units key the generator, so samples agree in law alone. 5σ: 6e-7 false alarms each.
    samples = fptsweep.simulate(other, 4000, t_max=3 * time).fpt.to_numpy() / time
    assert (samples > T[:, None]).mean(axis=1) == pytest.approx(expected["survival"], abs=0.04)
    if model.dt and not model.potential:
        alive = ~np.isnan(x := fptsweep.simulate_positions(other, 4000, T[1] * time) / length)
        twin = fptsweep.simulate_positions(model, 4000, T[1])
        assert alive.mean() == pytest.approx(expected["survival"][1], abs=0.04)
        assert (x > 3.05).mean() == pytest.approx((twin > 3.05).mean(), abs=0.056)


@pytest.mark.parametrize("dt", [0, 0.1])
@pytest.mark.parametrize("time", [1e-9, 1e9])
def test_a_tail_fit_does_not_depend_on_the_unit_of_time(dt, time):
    samples = fptsweep.simulate(Model(0.6, 1, dt=dt), 50_000)
    first = fptsweep.fit_tail(samples.fpt, samples.absorbed, dt)
    other = fptsweep.fit_tail(samples.fpt * time, samples.absorbed, dt * time)
    # Without ticks the bins' edges are fixed numbers, so the threshold moves with the unit.
    allowed = 1e-9 if dt else (first.high - first.low) / 2
    assert other.exponent == pytest.approx(first.exponent, abs=allowed)
