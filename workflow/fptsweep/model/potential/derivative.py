"""A formula's derivative in x, as another formula."""

from functools import cache

from fptsweep.model.potential.formula import Formula, parse

_ZERO, _ONE = Formula("number"), Formula("number", value=1.0)
_OUTER = {  # f′(x)
    "acos": "-1/sqrt(1-x^2)",
    "asin": "1/sqrt(1-x^2)",
    "asinh": "1/sqrt(1+x^2)",
    "atan": "1/(1+x^2)",
    "cos": "-sin(x)",
    "cosh": "sinh(x)",
    "erf": "2/sqrt(pi)*exp(-x^2)",
    "exp": "exp(x)",
    "log": "1/x",
    "log10": "1/(x*log(10))",
    "log2": "1/(x*log(2))",
    "negate": "-1",
    "sin": "cos(x)",
    "sinh": "cosh(x)",
    "sqrt": "0.5/sqrt(x)",
    "tan": "1+tan(x)^2",
    "tanh": "1/cosh(x)^2",
}


@cache
def derivative(formula: Formula) -> Formula:
    if formula.kind == "x" or not formula.varies:
        return _ONE if formula.kind == "x" else _ZERO
    if len(formula.parts) == 1:
        (u,) = formula.parts
        if formula.kind == "abs":
            return _product(Formula("sign", (u,)), derivative(u))
        if formula.kind == "sign":
            return _ZERO
        return _product(parse(_OUTER[formula.kind]).with_x_as(u), derivative(u))
    (u, v), (du, dv) = formula.parts, map(derivative, formula.parts)
    match formula.kind:
        case "+" | "-":
            return _sum(formula.kind, du, dv)
        case "*":
            return _sum("+", _product(du, v), _product(u, dv))
        case "/":  # (u′ − (u/v) v′)/v, which does not square v
            return Formula("/", (_sum("-", du, _product(formula, dv)), v))
    lowered = Formula("**", (u, Formula("-", (v, _ONE))))
    by_power = _product(_product(formula, Formula("log", (u,))), dv)
    return _sum("+", _product(_product(v, lowered), du), by_power)


def _sum(sign: str, left: Formula, right: Formula) -> Formula:
    if right == _ZERO:
        return left
    return right if left == _ZERO and sign == "+" else Formula(sign, (left, right))


def _product(left: Formula, right: Formula) -> Formula:
    if _ZERO in (left, right):
        return _ZERO
    return right if left == _ONE else left if right == _ONE else Formula("*", (left, right))
