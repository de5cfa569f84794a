"""Numbers and choices as users write them, read the same way by the config and by the API."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real

from fptsweep.errors import InputError, shown, suggestion
from fptsweep.model import limits

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?(\d+(_\d+)*)?|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_INFINITY = re.compile(r"\+?\.?inf(inity)?", re.IGNORECASE)


def rounded(value: float) -> float:
    """Round to twelve digits, so that a computed value names the same point on every machine."""
    return float(f"{value:.12g}")


def _decimal(name: str, value: object) -> Decimal:
    if isinstance(value, str):
        text = value.strip().replace("\N{MINUS SIGN}", "-")
        if _INFINITY.fullmatch(text):
            return Decimal("inf")
        if _NUMBER.fullmatch(text):
            return Decimal(text.replace("_", ""))
    elif isinstance(value, Integral) and not isinstance(value, bool):
        return Decimal(int(value))
    elif isinstance(value, Real) and not isinstance(value, bool) and value == value:
        return Decimal(float(value))
    raise InputError(f"{name} must be a number, not {shown(value)}. Write it like 0.5 or 1e6.")


def number(name: str, value: object, *, infinite: bool = False) -> float:
    """A float, with the rounding error of a sum such as 0.1 + 0.2 taken out."""
    exact = float(_decimal(name, value))
    if math.isinf(exact) and not infinite:
        raise InputError(f"{name} must be finite, not {shown(value)}.")
    short = rounded(exact)
    return (short if math.isclose(short, exact, rel_tol=1e-14) else exact) + 0.0


def scale(name: str, value: object, *, zero: bool = False) -> float:
    """A positive quantity, such as a length or a time."""
    result = number(name, value)
    if result < 0 or (result == 0 and not zero):
        least = "0 or more" if zero else "greater than 0"
        raise InputError(f"{name} must be {least}, not {result:g}.")
    if result and not limits.SMALLEST_SCALE <= result <= limits.LARGEST_SCALE:
        raise InputError(
            f"{name} = {result:g} is outside the limits {limits.SMALLEST_SCALE:g} to "
            f"{limits.LARGEST_SCALE:g}. Choose other units."
        )
    return result


def whole(name: str, value: object, least: int, most: int) -> int:
    exact = _decimal(name, value)
    if not least <= exact <= most or exact != exact.to_integral_value():
        raise InputError(
            f"{name} must be a whole number from {least} to {most:,}, not {float(exact):.12g}."
        )
    return int(exact)


def choice(name: str, value: object, options: Sequence[str]) -> str:
    if isinstance(value, str) and value.strip().lower() in options:
        return value.strip().lower()
    raise InputError(f"{name} cannot be {shown(value)}. {suggestion(value, options)}")


def plain(value: float) -> str:
    """The shortest text that reads back as the same float, such as "2" for 2.0."""
    return repr(float(value)).removesuffix(".0")
