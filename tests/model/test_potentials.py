"""Potentials are resolved or refused, in any units and under any drift."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from fptsweep import (
    InputError,
    Model,
    density,
    mean_fpt,
    position_density,
    simulate,
    survival,
    survival_bounds,
    tail_amplitude,
)
from fptsweep.model.potential.derivative import derivative
from fptsweep.model.potential.formula import FUNCTIONS, parse
from fptsweep.model.potential.interval_arithmetic import enclose
from fptsweep.numerics.diffusion import blocks, forced
from fptsweep.numerics.diffusion.quantiles import exit_quantiles
from fptsweep.numerics.diffusion.series_expansion import transforms_along
from fptsweep.numerics.diffusion.spectrum import spectrum_of

BUMP = "x/10+12*exp(-((x-30)/0.01)^2)"
CORE = {"length": 3, "left": "reflecting"}


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def mean_by_quadrature(energy, x0, marks):
    """At α = 1, from an absorbing marks[0] to a reflecting marks[-1]: ∫ e^W(y) ∫_y e^−W dz dy."""
    total = inner = 0.0
    marks = sorted({*marks, x0}, reverse=bool(marks[0] < marks[-1]))
    passed = marks[0] == x0
    for outer, nearer in pairwise(marks):
        x = np.linspace(outer, nearer, 4001)
        step, w = abs(x[1] - x[0]), energy(x)
        weight = inner + integrate.cumulative_simpson(np.exp(-w), dx=step, initial=0)
        total += passed * integrate.simpson(np.exp(w) * weight, dx=step)
        inner, passed = weight[-1], passed or nearer == x0
    return total


def _formulas(parts):
    return st.one_of(
        st.builds("({}){}({})".format, parts, st.sampled_from("+-*/"), parts),
        st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "-"]), parts),
        st.builds(
            "({})^{}".format, parts, st.sampled_from(["2", "3", "-1", "-6", "0.5", "x", "0"])
        ),
    )


FORMULAS = st.recursive(
    st.sampled_from(["x", "x", "(x-1)", "(2-x)", "(x/0.01)", "2", "0.1", "0", "1e9"]),
    _formulas,
    max_leaves=5,
)


@settings(max_examples=300)
@given(FORMULAS, st.floats(0, 3), st.floats(1e-6, 2))
def test_bounds_hold_every_value_in_their_cell(text, left, width):
    x = np.linspace(left, left + width, 101)
    for formula in (parse(text), derivative(parse(text))):
        (low,), (high,) = enclose(formula, x[:1], x[-1:], rounding=True)
        values = formula(x)
        finite = np.all([np.isfinite(node(x)) for node in formula.nodes()], axis=0)
        assert ((low <= values) & (values <= high))[finite].all()


def test_the_narrow_bumps_that_a_fixed_scan_missed():
    assert mean_fpt(Model(1, 31, potential=BUMP)) == close(8920.303, 1e-7)
    far = Model(1, 1001, potential="x/10+12*exp(-((x-1000)/0.1)^2)")
    assert mean_fpt(far) == close(94795.8, 1e-6)
    samples = simulate(Model(1, 31, potential=BUMP), 20_000).fpt  # 4.5σ: 7e-6 false alarms
    assert abs(samples.mean() - 8920.303) < 4.5 * samples.std() / math.sqrt(20_000)


@settings(max_examples=25)
@given(
    st.floats(0.2, 2.8),
    st.floats(-8, -2),
    st.sampled_from([-18, -3, 0.01, 5, 18]),
    st.sampled_from([0, 1, 30]),
    st.sampled_from([3, None]),
)
def test_a_feature_of_any_width_and_height_is_felt(place, log_width, height, slope, length):
    width, slope = 10**log_width, slope or (0 if length else 2)
    text = f"{slope}*x+{height}*exp(-((x-{place})/{width})^2)"
    walls = {"length": 3, "right": "reflecting"} if length else {}
    marks = [0, place - 7 * width, place + 7 * width, 3] + ([] if length else [3 + 36 / slope])
    exact = mean_by_quadrature(parse(text), 1.5, marks)
    assert mean_fpt(Model(1, 1.5, potential=text, **walls)) == close(exact, 2e-6)


@pytest.mark.parametrize(
    ("text", "energy"),
    [
        ("x*log(x)", lambda x: special.xlogy(x, x)),
        ("sin(x)/x", lambda x: np.sinc(x / np.pi)),
        ("sin(x-2)/(x-2)", lambda x: np.sinc((x - 2) / np.pi)),
        ("20*(1-cos(x))/x^2", lambda x: 10 * np.sinc(x / (2 * np.pi)) ** 2),
        ("x/(exp(x)-1)", lambda x: 1 / special.exprel(x)),
        ("(3-x)*log(3-x)", lambda x: special.xlogy(3 - x, 3 - x)),
        ("x^x/9", lambda x: x**x / 9),
        ("1/(1+exp((x-2)/0.001))", lambda x: special.expit((2 - x) / 0.001)),
    ],
)
def test_a_formula_that_fails_where_it_has_a_limit(text, energy):
    model = Model(1, 1, length=3, right="reflecting", potential=text)
    marks = [0, 0.01, 1.97, 2.03, 2.99, 3]
    assert mean_fpt(model) == close(mean_by_quadrature(energy, 1, marks), 2e-7)
    lattice = replace(model, dt=0.125)  # with sites at 0, 2 and 3
    heights = energy(np.arange(7) / 2)
    assert lattice.up_log_odds(6)[1:6] == pytest.approx((heights[:-2] - heights[2:]) / 2, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "walls", "marks"),
    [
        ("4*(1/x^12-1/x^6)", CORE, [3, 1.5, 0.75]),
        ("1/x", CORE, [3, 0.1, 0.01]),
        ("-2*log(x)", CORE, [3, 1e-9]),
        ("exp((0.9-x)/1e-4)", CORE, [3, 0.903, 0.8995]),
        ("exp((x-2)/1e-3)", {"length": 3}, [0, 1.97, 2.005]),
        ("(x/2)^2000", {"length": 3, "right": "reflecting"}, [0, 1.97, 2.005]),
        ("-log(1-(x/3)^2)", {"length": 3, "right": "reflecting"}, [0, 3 - 1e-9]),
    ],
)
def test_cores_and_walls_that_no_walker_enters(text, walls, marks):
    model = Model(1, 1, potential=text, **walls)
    exact = mean_by_quadrature(parse(text), 1, marks)
    assert mean_fpt(model) == close(exact, 2e-7)
    assert mean_fpt(replace(model, dt=5e-7)) == close(exact, 2e-3)  # sites are 1e-3 apart
    for stepped in (replace(model, alpha=0.7), replace(model, alpha=0.7, dt=0.01)):
        samples = simulate(stepped, 5000).fpt  # 4.5σ: 7e-6 false alarms each
        assert abs(samples.mean() - mean_fpt(stepped)) < 4.5 * samples.std() / math.sqrt(5000)


def test_the_position_density_beside_a_core_holds_the_survivors():
    model, x = Model(0.7, 1.5, potential="4*(1/x^12-1/x^6)", **CORE), np.linspace(0, 3, 301)
    values = position_density(model, x, 3)
    assert not values[x < 0.6].any()
    assert integrate.simpson(values, x=x) == close(survival(model, 3), 1e-4)


@pytest.mark.parametrize(
    ("text", "fields", "words"),
    [
        ("log(x)", CORE, "not finite at x = 0"),  # a sink, and no core
        ("-log(x)", {"length": 3}, "not finite at x = 0"),
        ("1/x^12", {"length": 3, "right": "reflecting"}, "barrier of at least"),
        ("1/x^12", CORE | {"process": "levy", "dt": 0.1}, "not finite at x = "),
        ("1e-30/(x-2.1)^2", {"length": 3, "dt": 0.1}, "not finite at x = 2.1"),
        ("log(1+exp((x-2)/1e-3))/1000", {"length": 3}, "not finite at x = 2.709"),
        ("abs(x-2)/(x-2)", {"length": 3}, "jumps at x = 2"),
        ("sin(1/(x-2.1))", {"length": 3}, "too finely to be resolved near x = 2.(1|09)"),
        ("x-90*exp(-((x-2.1)/1e-14)^2)", {}, "too finely to be resolved near x = 2.1"),
        ("1e20+x", {"length": 3}, "lost in rounding"),
        ("x-400*exp(-((x-7)/1e-7)^2)", {}, "barrier of 400"),
        ("x-1e12*exp(-(x-1e9)^2)", {}, r"near x = 1e\+09"),
    ],
)
def test_refusals_name_the_place(text, fields, words):
    with pytest.raises(InputError, match=words):
        Model(0.6, 1, potential=text, **fields)


def test_what_no_walker_feels_is_no_reason_to_refuse():
    assert mean_fpt(Model(1, 1, potential="x-400*exp(-(x-5000)^2)")) == close(1, 1e-9)
    spike = Model(
        1, 1, dt=0.125, length=3, potential="-900*exp(-((x-1.2)/1e-4)^2)"
    )  # between sites
    assert mean_fpt(spike) == close(mean_fpt(replace(spike, potential=None)), 1e-11)


@pytest.mark.parametrize("beta", [30, 1e3, 1e8])
def test_a_strong_drift_has_the_inverse_gaussian_law(beta):
    model, mean = Model(1, 50, potential="x", beta=beta), 50 / beta
    spread = math.sqrt(2 / (50 * beta))
    t = mean * (1 + spread * np.linspace(-4, 7, 12))
    early, late = ((50 + sign * beta * t) / np.sqrt(2 * t) for sign in (-1, 1))
    exact = special.ndtr(early) - np.exp(-(early**2) / 2) * special.erfcx(late / math.sqrt(2)) / 2
    assert survival(model, t) == close(exact, 1e-6)
    assert density(model, t) == close(stats.norm.pdf(early) * 50 / np.sqrt(2 * t**3), 1e-6)
    assert mean_fpt(model) == close(mean, 1e-9)
    quantiles = exit_quantiles(model)[0][2]
    assert (quantiles(1 - exact[:-2]) - t[:-2]) / (mean * spread) == pytest.approx(0, abs=1e-5)

    # At α = ½ a clock run to τ has S = erfc(t/2√τ).
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    tau = mean * np.exp(spread * z)
    weights *= np.exp(z**2 / 2 - (50 - beta * tau) ** 2 / (4 * tau)) / np.sqrt(tau)
    times = math.sqrt(mean) * np.array([0.01, 1, 4])
    mixed = special.erfc(times[:, None] / (2 * np.sqrt(tau))) @ weights / weights.sum()
    assert survival(replace(model, alpha=0.5), times) == close(mixed, 1e-8)


@pytest.mark.parametrize("alpha", [0.6, 1])
@pytest.mark.parametrize(
    "fields", [{}, {"dt": 0.01}, {"dt": 1e-3, "length": 60, "potential": "-x"}]
)
def test_a_strong_drift_is_sampled(alpha, fields):
    model = Model(alpha, 50, **{"potential": "x", "beta": 1000} | fields)
    samples = simulate(model, 4000, t_max=1e4).fpt.to_numpy()
    t = np.quantile(samples, [0.1, 0.5, 0.9], method="lower")
    assert (samples > t[:, None]).mean(axis=1) == pytest.approx(survival(model, t), abs=0.04)  # 5σ
    assert abs(samples.mean() - mean_fpt(model)) <= 5 * samples.std() / 63 + 1e-9


@pytest.mark.parametrize("dt", [0, 1e-5])
def test_the_shortcuts_give_what_a_plain_sweep_does(dt, monkeypatch):
    model = Model(0.6, 0.1, dt=dt, length=10, potential="6*cos(2*pi*x)-3*x")
    spectrum = spectrum_of(model)
    assert len(spectrum.diffusion._grid.x) > 8000
    contours = list(spectrum.contours(0.6))[:2]
    nodes = [c.nodes(spectrum.lowest(0), 25, step=0.5)[0] for c in contours]
    fast = [
        transforms_along(spectrum.diffusion, *pair) for pair in zip(contours, nodes, strict=True)
    ]
    monkeypatch.setattr(blocks, "_WORTHWHILE", math.inf)
    monkeypatch.setattr(forced, "_LONG", math.inf)
    plain = forced._Grid(model, spectrum.diffusion._grid.x, spectrum.diffusion.start)
    for logs, at in zip(fast, nodes, strict=True):
        assert np.exp(logs) == pytest.approx(np.exp(plain.log_transforms(at)), 1e-8, 1e-30)


@pytest.mark.parametrize(
    ("model", "place"),
    [
        (Model(0.6, 31, potential=BUMP), 30),
        (Model(0.6, 1, length=3, potential="9*exp(-((x-1.234567)/1e-5)^2)"), 1.235),
        (Model(0.6, 29, dt=1e-4, potential="x/10-9*exp(-((x-30)/0.002)^2)"), 30),
        (Model(0.6, 31, dt=1e-3, potential=BUMP), None),  # every site up to the start was tabulated
        (Model(0.6, 1, potential="x+9*exp(-((x-60)/0.01)^2)"), None),  # missed, and never felt
        (Model(0.6, 1, potential="x+9*exp(-((x-2)/0.01)^2)"), None),  # narrow, and seen
        (Model(0.6, 1, potential="abs(x-2.1)"), None),
        (Model(0.6, 2, potential="x^2/2"), None),
        (Model(0.6, 2, length=2, right="reflecting", potential="sin(pi*x/2)^2", beta=20), None),
    ],
)
def test_only_shards_from_a_wrong_law_are_retracted(model, place):
    assert model.kind.retracted(model, model.kind.revision) is None
    cause = model.kind.retracted(model, 1)
    assert (cause and float(re.findall(r"x = ([\d.]*\d)", cause)[0])) == place


@settings(max_examples=60)
@given(
    FORMULAS,
    st.sampled_from([{}, {"length": 3}, CORE, {"length": 3, "right": "reflecting"}]),
    st.sampled_from([0, 0.01]),
    st.sampled_from([1e-6, 1, 50]),
)
def test_any_formula_gives_a_law_or_a_refusal(text, walls, dt, beta):
    try:
        curve = survival(Model(0.7, 1.5, dt=dt, potential=text, beta=beta, **walls), [0.1, 1, 10])
    except InputError as error:
        assert re.search("potential|force|dt", str(error))
    else:
        assert 1 >= curve[0] >= curve[1] >= curve[2] >= 0


def test_the_ends_of_the_floats_give_values_or_refusals():
    model = Model(0.6, 1, length=2, potential="exp(x)", beta=1e9)
    assert survival(model, [1e-300, 1e300]) == pytest.approx([1, 0], abs=1e-12)
    crossing = (1 - math.exp(-1)) / 1e9  # the drift alone sets τ
    assert mean_fpt(model) == close(crossing**0.6 / math.gamma(1.6), 1e-6)
    assert survival_bounds(Model(0.3, 1), 1e-300) == (-math.inf, math.inf)
    with pytest.raises(InputError, match="t must be a number"):
        survival_bounds(Model(0.3, 1), "soon")
    with pytest.raises(InputError, match="no float holds"):
        tail_amplitude(Model(0.01, 1, diffusivity=1e-30))
