"""Models, formulas and the identity of a point."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fptsweep import InputError, Model
from fptsweep.model.point import Point
from fptsweep.model.potential.formula import parse


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"alpha": 1.2}, "alpha must be above 0 and at most 1"),
        ({"alpha": math.nan}, "alpha must be a number"),
        ({"alpha": True}, "alpha must be a number"),
        ({"x0": 0}, "only a stepped flight"),
        ({"dt": -1}, "dt must be 0 or more"),
        ({"process": "levi"}, 'Did you mean "levy"'),
        ({"length": 1}, "not inside the interval"),
        ({"right": "reflecting"}, "Set `length`"),
        ({"length": 2, "left": "reflecting", "right": "reflecting"}, "both walls reflect"),
        ({"sampler": "stepwise"}, "stepwise sampler covers only"),
        (
            {"alpha": 1, "dt": 0.125, "x0": 1.8, "length": 2},
            "rounds onto the absorbing wall.*smaller dt",
        ),
        ({"alpha": 0.1, "dt": 0.01, "length": 2}, "sites.*limit is 1,000,000"),
        ({"alpha": 0.05, "dt": 1e-20}, "beyond what floats"),
        ({"potential": "x^2 + y"}, 'character 7: unknown name "y"'),
        ({"potential": "sqtr(x)"}, 'Did you mean "sqrt"'),
        ({"potential": "sine(x)"}, "Use one of: .* sin, sinh"),
        ({"potential": "2x"}, "syntax error"),
        ({"potential": "9^9^9"}, "character 3: a tower"),
        ({"potential": "__import__('os')"}, "not part of a formula"),
        ({"potential": "x.real"}, "not arithmetic"),
        ({"potential": "x+" * 300}, "limit is 500"),
        ({"potential": "-" * 400 + "x"}, "nested deeper"),
        ({"potential": "(" * 240 + "x" + ")" * 240}, "nested deeper"),
        ({"potential": "log(x)", "length": 2}, "not finite at x = 0"),
        ({"potential": "x + 1e-9/(x-1.3)^2"}, "not finite at x = 1.3"),
        ({"potential": "tan(x)", "length": 2}, "not finite at x = 1.5708"),
        ({"potential": "sqrt(5-x)"}, "not finite at x = 5"),
        ({"potential": "1/0"}, "not finite"),
        *(
            ({"potential": v}, "Set `length`")
            for v in ("cos(x)", "x+sin(x)/2", "sqrt(x)", "(1+x)^-0.1", "log(1+x)")
        ),
        ({"potential": "(x-100)^2"}, "barrier of"),
    ],
)
def test_refusals(fields, words):
    with pytest.raises(InputError, match=words):
        Model(**{"alpha": 0.5, "x0": 1} | fields)


@pytest.mark.parametrize(
    ("potential", "slope"),
    [
        *(
            (v, math.inf)
            for v in ("x^2", "exp(x)", "x^1.1", "x*log(1+x)", "x^2/2+3*cos(x)", "cosh(x)")
        ),
        *(
            (v, 1)
            for v in (
                "x",
                "abs(x-2)",
                "sqrt(1+x^2)",
                "log(cosh(x))",
                "x+log(1+x)",
                "x+1/(1+exp(x))",
            )
        ),
        ("-x^4", -math.inf),
        ("tanh(x)-2*x", -2),
    ],
)
def test_the_force_far_away(potential, slope):
    assert Model(0.5, 1, potential=potential).landscape.far_slope == pytest.approx(slope, rel=1e-6)


def test_only_a_tabulated_continuum_shares_a_table_with_its_theory():
    assert Model(0.6, 1, length=2).shared_table and Model(0.6, 1, potential="x").shared_table
    assert not (Model(0.6, 1).shared_table or Model(0.6, 1, dt=0.1, potential="x").shared_table)


def test_the_start_site_tolerates_rounding():
    assert Model(0.6, 2, dt=0.125).start_site == 8


def _combined(parts):
    def binary(sign, operation):
        return st.builds(
            lambda a, b: (f"({a[0]}) {sign} ({b[0]})", operation(a[1], b[1])), parts, parts
        )

    return st.one_of(
        binary("+", np.add),
        binary("-", np.subtract),
        binary("*", np.multiply),
        st.builds(
            lambda a, b: (f"({a[0]})/(2+sin({b[0]}))", a[1] / (2 + np.sin(b[1]))), parts, parts
        ),
        st.builds(
            lambda a, sign: (f"({a[0]}){sign}2", a[1] ** 2), parts, st.sampled_from(["^", "**"])
        ),
        st.builds(lambda a: (f"2^-tanh({a[0]})", 2 ** -np.tanh(a[1])), parts),
        st.builds(lambda a: (f"-({a[0]})", -a[1]), parts),
    )


X = np.linspace(0, 2, 5)
LEAVES = st.sampled_from(
    [("x", X), ("pi", 0 * X + np.pi), ("2.50", 0 * X + 2.5), ("1e-1", 0 * X + 0.1)]
)


@given(st.recursive(LEAVES, _combined, max_leaves=6))
def test_a_formula_and_its_canonical_text_mean_what_was_written(example):
    text, values = example
    formula = parse(text)
    assert formula(X) == pytest.approx(values, rel=1e-12)
    assert parse(str(formula)) == formula


@given(st.text("x0123456789e.+-*/^() sinp_[]'\\\n", max_size=30) | st.text(max_size=10))
def test_any_text_is_a_model_or_a_refusal(text):
    try:
        assert Model(0.5, 1, length=2, potential=text).length == 2
    except InputError as error:
        assert "potential" in str(error)


def test_precedence():
    assert parse("-x^2*3")(np.array([2.0])) == -12


def test_one_point_however_it_is_written():
    names = {
        Point.of(model, t_max, seed).name
        for model, t_max, seed in [
            (Model(0.3, 1, dt=0.5, potential="x^2/2"), None, 1),
            (Model(0.1 + 0.2, "1e0", dt=0.5, potential=" (x**2.0) / 2"), 1000, "1"),
            (
                Model("0.30", 1.0, "compounded", 0.5, 1, None, potential="x**2/2", beta=1),
                "1_000",
                1.0,
            ),
        ]
    }
    assert len(names) == 1


@given(
    st.floats(0.05, 1), st.floats(1e-3, 1e3), st.sampled_from([0, 0.125]), st.integers(0, 2**63 - 1)
)
def test_an_identity_reads_back(alpha, x0, dt, seed):
    point = Point.of(Model(alpha, x0, dt=dt), None, seed)
    assert Point.from_identity(point.identity) == point
