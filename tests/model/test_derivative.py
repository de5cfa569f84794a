import numpy as np
import pytest

from fptsweep.model.potential.derivative import derivative
from fptsweep.model.potential.formula import FUNCTIONS, parse


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(x^2/2+0.1)" for name in FUNCTIONS),
        "-x/(1+x)-3",
        "x^x*2^x",
        "abs(0.55-x)",
        "(x-2)^3",
    ],
)
def test_derivatives_match_a_central_difference(text):
    formula, x = parse(text), np.linspace(0.1, 1, 10)
    difference = (formula(x + 1e-6) - formula(x - 1e-6)) / 2e-6
    assert derivative(formula)(x) == pytest.approx(difference, rel=1e-7)
