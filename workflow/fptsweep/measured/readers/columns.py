"""Which column of a table plays which part: the times, the absorbed flags, the counts and so on."""

import re
from dataclasses import dataclass

from fptsweep.errors import InputError, shown
from fptsweep.measured.readers.cells import Table

# Each part that a column can play, and the names by which it is found if no flag names it.
ROLES = {
    "time": ("fpt",),
    "absorbed": ("absorbed", "censored"),
    "entry": ("entry",),
    "count": ("count", "counts"),
    "start": (),
    "group": (),
}


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said of the file: each role's column by name or number, and how to read it."""

    time: str | None = None
    absorbed: str | None = None
    entry: str | None = None
    count: str | None = None
    start: str | None = None
    group: str | None = None
    absorbed_value: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    cut_off: float | None = None


def plain_name(name: str) -> str:
    """The name without case, padding, or a unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]$", "", " ".join(name.split())).casefold()


def find_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """The index of the column that plays each of the `ROLES`. Only the times are sure to have one."""
    asked = {role: name for role in ROLES if (name := getattr(options, role)) is not None}
    found = {role: _asked_for(table, name) for role, name in asked.items()}
    if len(set(found.values())) < len(found):
        raise InputError("one column is named by two flags. Give each flag a column of its own.")
    usual = ROLES | ({"time": ("fpt", "stop", "end")} if "start" in found else {})
    for role, names in usual.items():
        if role in found or (
            role != "absorbed" and len(table.names) == len(found) + 1 and "time" not in found
        ):
            continue  # the only column that is left holds the times, whatever it is called
        indices = (_called(table, name) for name in names)
        index = next((i for i in indices if i is not None and i not in found.values()), None)
        if index is not None:
            found[role] = index
    if options.absorbed_value is not None and "absorbed" not in found:
        raise InputError("--absorbed-value needs a column. Name it by --absorbed-column.")
    if "time" not in found:
        others = [index for index in range(len(table.names)) if index not in found.values()]
        while len(others) > 1 and holds_row_labels(table.names, others[0]):
            others.pop(0)
        if len(others) != 1:
            raise InputError(
                f'no column is called "fpt". {_listed(table)} Name the one with the times by '
                "--time-column, by name or by number."
            )
        found["time"] = others[0]
    return found


def holds_row_labels(names: list[str], index: int) -> bool:
    """Whether this is a column of row labels, which pandas and R write first and with no name."""
    unnamed = [bool(re.fullmatch(r"(Unnamed: \d+)?", name.strip())) for name in names]
    return all(unnamed[: index + 1]) and not all(unnamed)


def label_of(names: list[str], index: int) -> str:
    name = names[index].strip()
    if name.isdecimal():
        return f'{index + 1} (called "{name}")'
    return shown(name) if name else str(index + 1)


def _listed(table: Table) -> str:
    count = len(table.names)
    labels = ", ".join(label_of(table.names, index) for index in range(min(count, 20)))
    more = f" and {count - 20:,} more" * (count > 20)
    return f"{table.header_warning} The columns are {labels}{more}.".lstrip()


def _called(table: Table, name: str, *, exact: bool = False) -> int | None:
    """The index of the column with that plain name. With `exact`, the same spelling is preferred."""
    indices = [i for i, own in enumerate(table.names) if plain_name(own) == plain_name(name)]
    if exact:
        indices = [i for i in indices if table.names[i].strip() == name] or indices
    if len(indices) > 1:
        raise InputError(
            f"columns {indices[0] + 1} and {indices[1] + 1} are both called {shown(name)}. "
            "Rename one, or choose by number."
        )
    return indices[0] if indices else None


def _asked_for(table: Table, name: str) -> int:
    if (index := _called(table, name, exact=True)) is not None:
        return index
    if name.isdecimal() and 1 <= int(name) <= len(table.names):
        return int(name) - 1
    raise InputError(f"there is no column {shown(name)}. {_listed(table)}")
