"""A potential's formula: parsed into a tree of arithmetic, and never executed."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fptsweep.errors import InputError, shown, suggestion
from fptsweep.model import limits
from fptsweep.model.values import plain

FUNCTIONS: dict[str, Callable[..., np.ndarray]] = {
    "abs": np.abs,
    "acos": np.arccos,
    "asin": np.arcsin,
    "asinh": np.arcsinh,
    "atan": np.arctan,
    "cos": np.cos,
    "cosh": np.cosh,
    "erf": np.vectorize(math.erf, otypes=[float]),
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "sin": np.sin,
    "sinh": np.sinh,
    "sqrt": np.sqrt,
    "tan": np.tan,
    "tanh": np.tanh,
}
_SYNONYMS = {"ln": "log", "arccos": "acos", "arcsin": "asin", "arctan": "atan", "arcsinh": "asinh"}
_CONSTANTS = {"pi": math.pi, "e": math.e}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OPERATIONS: dict[str, Callable[..., np.ndarray]] = FUNCTIONS | {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "negate": np.negative,
    "sign": np.sign,  # only in derivatives
}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "**": 4}
_STRAY = re.compile(r"[^A-Za-z0-9_+\-*/^(). ]")


@dataclass(frozen=True)
class Formula:
    """A node: "x", a constant's name, "number" with its value, or an operation on `parts`."""

    kind: str
    parts: tuple["Formula", ...] = ()
    value: float = 0.0

    def __call__(self, x: np.ndarray) -> np.ndarray:
        if self.kind == "x":
            return np.asarray(x, dtype=float)
        if not self.parts:
            return np.full(np.shape(x), self.value)
        with np.errstate(all="ignore"):
            return _OPERATIONS[self.kind](*(part(x) for part in self.parts))

    def __str__(self) -> str:
        """The canonical text, which is part of a point's identity and so must never change."""
        if not self.parts:
            return plain(self.value) if self.kind == "number" else self.kind
        if self.kind not in _BINDING:
            return f"{self.kind}({self.parts[0]})"
        binding = _BINDING[self.kind]
        if self.kind == "negate":
            return "-" + self.parts[0]._bracketed(binding)
        left, right = self.parts
        power = self.kind == "**"
        return left._bracketed(binding + power) + self.kind + right._bracketed(binding + 1)

    def _bracketed(self, binding: int) -> str:
        return f"({self})" if _BINDING.get(self.kind, 9) < binding else str(self)

    def with_x_as(self, inner: "Formula") -> "Formula":
        if self.kind == "x":
            return inner
        return Formula(self.kind, tuple(part.with_x_as(inner) for part in self.parts), self.value)

    def shifted(self, origin: float) -> "Formula":
        """The same function, with x measured from the origin."""
        return self.with_x_as(Formula("+", (Formula("x"), Formula("number", value=origin))))

    def nodes(self) -> Iterator["Formula"]:
        yield self
        for part in self.parts:
            yield from part.nodes()

    @property
    def varies(self) -> bool:
        return any(node.kind == "x" for node in self.nodes())


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    if len(text) > limits.MAX_FORMULA_LENGTH:
        raise InputError(
            f"potential has {len(text)} characters, and the limit is "
            f"{limits.MAX_FORMULA_LENGTH}. Shorten the formula."
        )
    return _Reader(re.sub(r"\s", " ", text).replace("\N{MINUS SIGN}", "-").strip()).read()


class _Reader:
    """Turns Python's syntax tree into a Formula, and lets nothing but arithmetic through."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.source = text.replace("^", "**")
        self.columns = [i for i, char in enumerate(text) for _ in range(1 + (char == "^"))]

    def refusal(self, column: int, cause: str) -> InputError:
        return InputError(
            f"potential, at character {column + 1}: {cause}\n    {self.text}\n    {' ' * column}^"
        )

    def refusal_at(self, offset: int, cause: str) -> InputError:
        inside = 0 <= offset < len(self.columns)
        return self.refusal(self.columns[offset] if inside else len(self.text), cause)

    def read(self) -> Formula:
        if stray := _STRAY.search(self.text):
            cause = f"{shown(stray[0])} is not part of a formula. Use x, numbers and + - * / ^ ( )."
            raise self.refusal(stray.start(), cause)
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(self.source, mode="eval")
        except (SyntaxError, RecursionError, MemoryError) as error:
            cause = "syntax error. Check the brackets, and write products with *, as in 2*x."
            if "nested" in str(error) or not isinstance(error, SyntaxError):
                cause = _TOO_DEEP
            raise self.refusal_at((getattr(error, "offset", 0) or 0) - 1, cause) from None
        return self.convert(tree.body, 1)

    def convert(self, node: ast.expr, depth: int) -> Formula:
        place = node.col_offset
        if depth > limits.MAX_FORMULA_DEPTH:
            raise self.refusal_at(place, _TOO_DEEP)
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                if value > 1e300:
                    raise self.refusal_at(place, "this number is not finite. Use a smaller one.")
                return Formula("number", value=float(value))
            case ast.Name(id=name) if name == "x" or name in _CONSTANTS:
                return Formula(name, value=_CONSTANTS.get(name, 0.0))
            case ast.Name(id=name):
                cure = suggestion(name, ["x", *_CONSTANTS])
                raise self.refusal_at(place, f"unknown name {shown(name)}. {cure}")
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.convert(operand, depth + 1)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return Formula("negate", (self.convert(operand, depth + 1),))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _SIGNS:
                parts = (self.convert(left, depth + 1), self.convert(right, depth + 1))
                if isinstance(op, ast.Pow) and parts[1].kind == "**":
                    cause = "a tower of powers is not allowed. Work the exponent out, or use exp."
                    raise self.refusal_at(right.col_offset, cause)
                return Formula(_SIGNS[type(op)], parts)
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
                name = _SYNONYMS.get(name, name)
                if name not in FUNCTIONS:
                    cure = suggestion(name, FUNCTIONS)
                    raise self.refusal_at(place, f"unknown function {shown(name)}. {cure}")
                return Formula(name, (self.convert(argument, depth + 1),))
        raise self.refusal_at(place, "this is not arithmetic in x. Use + - * / ^ and functions.")


_TOO_DEEP = f"nested deeper than the limit of {limits.MAX_FORMULA_DEPTH}. Simplify the formula."
