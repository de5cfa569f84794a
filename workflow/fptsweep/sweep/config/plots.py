"""A sweep's `plots`: further figures, each a column of the summary against a key."""

from collections.abc import Sequence
from dataclasses import dataclass

from fptsweep.errors import InputError, located, shown, suggestion
from fptsweep.statistics.summary.columns import RESULT_COLUMNS
from fptsweep.sweep.config.axes import KEYS, check_keys

MOST_PLOTS = 100
_EXAMPLE = "{y: median, x: x0, by: alpha}"


@dataclass(frozen=True)
class Plot:
    """`by` names the keys that set the colours. Any other key that varies is told apart too."""

    y: str
    x: str
    by: tuple[str, ...] = ()


def read_plots(entry: object, parameters: Sequence[str] = ()) -> tuple[Plot, ...]:
    """`entry` is the value of a sweep's `plots`, and `parameters` the names of its parameters."""
    entries = [entry] if isinstance(entry, dict) else [] if entry is None else entry
    if not isinstance(entries, list):
        raise InputError(f"`plots` must be a list such as [{_EXAMPLE}], not {shown(entry)}.")
    if len(entries) > MOST_PLOTS:
        raise InputError(
            f"`plots` has {len(entries)} entries, and the limit is {MOST_PLOTS}. Ask for fewer."
        )
    plots = []
    for number, item in enumerate(entries, start=1):
        with located(f"plot {number}"):
            plots.append(_read_plot(item, (*KEYS, *parameters)))
    return tuple(dict.fromkeys(plots))


def _read_plot(item: object, keys: tuple[str, ...]) -> Plot:
    if not isinstance(item, dict):
        raise InputError(f"expected a mapping such as {_EXAMPLE}, not {shown(item)}.")
    check_keys(item, ("y", "x", "by"))
    for axis in ("y", "x"):
        if item.get(axis) is None:
            raise InputError(f"{axis} is missing. Write a plot like {_EXAMPLE}.")
    y = _known("y", item["y"], (*RESULT_COLUMNS, *keys), "a column of the summary")
    x = _known("x", item["x"], keys, "a key or a parameter of the sweep")
    named = [] if item.get("by") is None else item["by"]
    by = [
        _known("by", name, keys, "a key or a parameter of the sweep")
        for name in (named if isinstance(named, list) else [named])
    ]
    if x in by:
        raise InputError(f"{x} is both `x` and in `by`. Keep one of the two.")
    return Plot(y, x, tuple(dict.fromkeys(by)))


def _known(role: str, name: object, known: tuple[str, ...], what: str) -> str:
    if isinstance(name, list):
        raise InputError(f"{role} takes one name, not {shown(name)}. Write a plot for each.")
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{role} must be {what}, not {shown(name)}. {suggestion(name, known)}")
    return name
