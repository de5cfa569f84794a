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


TRAJECTORIES = "trajectories"
PATHS = Plot(TRAJECTORIES, "t")  # what `{y: trajectories}` is read as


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
            plots.append(_read_plot(item, parameters))
    return tuple(dict.fromkeys(plots))


def _read_plot(item: object, parameters: Sequence[str]) -> Plot:
    if not isinstance(item, dict):
        raise InputError(f"expected a mapping such as {_EXAMPLE}, not {shown(item)}.")
    check_keys(item, ("y", "x", "by"))
    if item.get("y") == TRAJECTORIES and TRAJECTORIES not in parameters:
        if item.get("x") not in (None, "t") or item.get("by") is not None:
            raise InputError("trajectories take no `x` and no `by`. Write {y: trajectories}.")
        return PATHS
    for axis in ("y", "x"):
        if item.get(axis) is None:
            raise InputError(f"{axis} is missing. Write a plot like {_EXAMPLE}.")
    y, x = read_y(item["y"], parameters, also=[TRAJECTORIES]), read_key("x", item["x"], parameters)
    return Plot(y, x, read_by(item.get("by"), x, parameters))


def read_y(name: object, parameters: Sequence[str], also: Sequence[str] = ()) -> str:
    known = (*also, *RESULT_COLUMNS, *KEYS, *parameters)
    return _known("y", name, known, "a column of the summary")


def read_key(role: str, name: object, parameters: Sequence[str]) -> str:
    return _known(role, name, (*KEYS, *parameters), "a key or a parameter of the sweep")


def read_by(entry: object, x: str | None, parameters: Sequence[str]) -> tuple[str, ...]:
    names = [] if entry is None else entry if isinstance(entry, list | tuple) else [entry]
    by = tuple(dict.fromkeys(read_key("by", name, parameters) for name in names))
    if x in by:
        raise InputError(f"{x} is both `x` and in `by`. Keep one of the two.")
    return by


def _known(role: str, name: object, known: tuple[str, ...], what: str) -> str:
    if isinstance(name, list):
        raise InputError(f"{role} takes one name, not {shown(name)}. Write a plot for each.")
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{role} must be {what}, not {shown(name)}. {suggestion(name, known)}")
    return name
