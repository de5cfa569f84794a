"""One key of a sweep: a value, a list or a range."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from fptsweep.errors import InputError, located, shown, suggestion
from fptsweep.model import KEYS, limits, read_field, values
from fptsweep.model.keys import OPTIONAL

TOP_KEYS = ("seed", "sweeps", "paper_figures", "job_minutes", "figures", "keep", "check_disk")
_REMARKS = {
    "beta": " It is the inverse temperature.",
    "alpha": " A flight's order μ is 2 alpha.",
}


def check_keys(mapping: Mapping[Any, Any], known: tuple[str, ...]) -> None:
    for key in mapping:
        if key not in known:
            raise InputError(f"unknown key {shown(key)}. {_hint(key, known)}")


def _hint(key: object, known: tuple[str, ...]) -> str:
    word = re.sub(r"[\s_-]", "", str(key)).lower()
    aliases = {alias: name for name in KEYS for alias in KEYS[name].aliases}
    meant = key if key in KEYS else aliases.get(word)
    if meant in known:
        return f'Did you mean "{meant}"?' + _REMARKS.get(str(meant), "")
    if meant and "sweeps" in known:
        return f'Put "{meant}" inside a sweep, under `sweeps`.'
    if key in TOP_KEYS and "cases" in known:
        return "It belongs at the top level, with no indent."
    if key in ("figures", "keep", "plots") and "parameters" in known:
        return "It is set for a whole sweep, and not for one case."
    return suggestion(key, known)


def read_axis(key: str, entry: object) -> list[Any]:
    """Read the key's distinct values, in the order given."""
    written = listed(key, entry, KEYS[key].type)
    return list(dict.fromkeys(_read_value(key, value) for value in written))


def read_numbers(name: str, entry: object) -> list[float]:
    """Read the distinct values of a potential's parameter, which can be any numbers."""
    return list(dict.fromkeys(values.number(name, value) for value in listed(name, entry)))


def listed(key: str, entry: object, kind: type = float) -> list[Any]:
    """List the values as they were written, with ranges expanded. `kind` is float, int or str."""
    items = list(entry) if isinstance(entry, list | tuple) else [entry]
    if not items:
        raise InputError(f"{key} is an empty list. Give it a value, or leave the key out.")
    found: list[Any] = []
    for item in items:
        if isinstance(item, dict) and kind is not str:
            with located(f"the range of {key}"):
                found += _expand(item, whole=kind is int)
        else:
            found.append(item)
        check_rows(len(found))
    return found


def check_rows(count: float) -> None:
    if count > limits.MAX_ROWS:
        raise InputError(
            f"this asks for {min(count, 10**300):.3g} rows or more, and the limit is "
            f"{limits.MAX_ROWS:,}. Use a coarser grid."
        )


def is_none(value: object) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("none", "null"))


def _read_value(key: str, value: object) -> Any:
    if is_none(value):
        if key not in OPTIONAL:
            raise InputError(f"{key} has no value. Give it one, or leave the key out.")
        return None
    return read_field(key, value)


def _expand(spec: dict[str, Any], whole: bool) -> list[float]:
    check_keys(spec, ("from", "to", "step", "count", "scale"))
    if "from" not in spec or "to" not in spec or ("step" in spec) == ("count" in spec):
        raise InputError("it needs `from`, `to`, and either `step` or `count`.")
    start, end = values.number("from", spec["from"]), values.number("to", spec["to"])
    logarithmic = values.choice("scale", spec.get("scale", "linear"), ("linear", "log")) == "log"
    if "step" in spec:
        if logarithmic:
            raise InputError("`scale: log` goes with `count`, not with `step`.")
        return _stepped(start, end, values.number("step", spec["step"]))
    count = values.whole("count", spec["count"], 1 + (start != end), limits.MAX_ROWS)
    if logarithmic and min(start, end) <= 0:
        raise InputError("`scale: log` needs `from` and `to` above 0.")
    parts = [i / (count - 1) for i in range(1, count - 1)]
    inner = [start ** (1 - p) * end**p if logarithmic else start * (1 - p) + end * p for p in parts]
    return [start, *(round(v) if whole else values.rounded(v) for v in inner), end]


def _stepped(start: float, end: float, step: float) -> list[float]:
    if step == 0:
        raise InputError("`step` is 0. Give a step that leads from `from` to `to`.")
    if (end - start) / step < 0:
        raise InputError(f"a step of {step:g} leads away from `to`. Change its sign.")
    check_rows((end - start) / step)
    first, stride = Decimal(repr(start)), Decimal(repr(step))
    count = math.floor((end - start) / step + 1e-9)
    found = [float(first + i * stride) for i in range(count + 1)]
    if abs(found[-1] - end) <= 1e-9 * abs(step):
        found[-1] = end
    return found
