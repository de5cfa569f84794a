"""Numbers, names and formulas in TeX. Each is rebuilt from its parts: no user's text is passed on."""

import ast
import math
import re

_GREEK = {
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda"),
    *("mu", "nu", "xi", "pi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"),
    *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Sigma", "Phi", "Psi", "Omega"),
}
_WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly each binds
_POWER_FIRST = ("sin", "cos", "tan", "sinh", "cosh", "tanh")  # as in sin²x
_FUNCTIONS = {"log": r"\ln", "log2": r"\log_2", "log10": r"\log_{10}"}


def short(value: float) -> str:
    """A number as the config has it, or to three digits if a range worked it out."""
    return f"{value:.7g}" if float(f"{value:.7g}") == value else f"{float(f'{value:.3g}'):g}"


def tex_number(value: float, plain: tuple[float, float] = (1e-3, 1e4)) -> str:
    """A number in TeX, with a power of ten if it lies outside the range `plain`."""
    if math.isinf(value):
        return r"\infty"
    if value == 0 or plain[0] <= abs(value) < plain[1]:
        return short(float(f"{value:.12g}"))
    digits, power = f"{value:.11e}".split("e")
    lead = {"1": "", "-1": "-"}.get(short(float(digits)), short(float(digits)) + r"{\times}")
    return f"{lead}10^{{{int(power)}}}"


def tex_name(name: str) -> str:
    """A parameter's name in TeX: kappa becomes a Greek letter, and k_1 or k1 gets a subscript."""
    parts = re.fullmatch(r"([A-Za-z]+?)(?:_?(\d+)|_([A-Za-z0-9]+))?", name)
    if not parts or not (len(parts[1]) == 1 or parts[1] in _GREEK):
        return r"\mathrm{" + re.sub(r"\W", "", name, flags=re.ASCII).replace("_", r"\_") + "}"
    letter, index = parts[1] if len(parts[1]) == 1 else "\\" + parts[1], parts[2] or parts[3]
    return f"{{{letter}}}" + (rf"_{{\mathrm{{{index}}}}}" if index else "")


def tex_formula(formula: str) -> str:
    """The formula of a potential in TeX. The config must have accepted it."""
    source = re.sub(r"\s", " ", formula).replace("\N{MINUS SIGN}", "-").replace("^", "**").strip()
    # The underscore lets a parameter be called lambda.
    return _tex(ast.parse(_WORD.sub(r"_\g<0>", source), mode="eval").body)[0]


def _within(node: ast.expr, least: int) -> str:
    text, binding = _tex(node)
    return text if binding >= least else f"({text})"


def _tex(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Constant(value=int() | float() as value):
            text = tex_number(value)
            return text, _PRODUCT if "^" in text else _ATOM
        case ast.Name(id=name):
            return tex_name(name[1:]), _ATOM
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return "-" + _within(operand, _PRODUCT), _SUM
        case ast.UnaryOp(operand=operand):
            return _tex(operand)
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
            sign = "+" if isinstance(op, ast.Add) else "-"
            return f"{_tex(left)[0]} {sign} {_within(right, _PRODUCT)}", _SUM
        case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as op, right=right):
            return _product(left, right, isinstance(op, ast.Div))
        case ast.BinOp(
            left=ast.Call(func=ast.Name(id=name)) as call, right=ast.Constant() as n
        ) if name[1:] in _POWER_FIRST:
            return _tex(call)[0].replace("(", f"^{{{_tex(n)[0]}}}(", 1), _POWER
        case ast.BinOp(left=left, right=right):
            return f"{{{_within(left, _ATOM)}}}^{{{_tex(right)[0]}}}", _POWER
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            inner, name = _tex(argument)[0], name[1:]
            function = _FUNCTIONS.get(name, rf"\mathrm{{{name}}}")
            forms = {"abs": f"|{inner}|", "sqrt": rf"\sqrt{{{inner}}}"}
            return forms.get(name, f"{function}({inner})"), _ATOM
    raise ValueError(f"not a formula: {ast.dump(node)}")


def _product(left: ast.expr, right: ast.expr, divides: bool) -> tuple[str, int]:
    negative = isinstance(left, ast.UnaryOp) and isinstance(left.op, ast.USub)
    first = _tex(left)[0] if negative else _within(left, _PRODUCT)
    binding = _SUM if negative else _PRODUCT
    if divides:
        return f"{first}/{_within(right, _POWER)}", binding
    if isinstance(left, ast.BinOp) and isinstance(left.op, ast.Div) and _tex(left)[1] == _PRODUCT:
        first = f"({first})"  # 1/2 x would read as 1/(2x)
    second = _within(right, _PRODUCT)
    return first + (r" \cdot " if second.lstrip("{")[0].isdigit() else r"\,") + second, binding
