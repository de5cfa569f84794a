"""Which columns of a table hold the times, the absorbed flags and the entries, and what they say."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fptsweep.errors import InputError, shown
from fptsweep.measured.observations.arrays import PassageTimes
from fptsweep.measured.readers.cells import Table
from fptsweep.measured.readers.flags import absorbed_by, may_be_flags
from fptsweep.measured.readers.measurements import Measurements

_FEWEST_ROW_NUMBERS = 20


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said of the file: columns by name or number, and how to read them."""

    time: str | None = None
    absorbed: str | None = None
    entry: str | None = None
    absorbed_value: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    cut_off: bool = False


def plain_name(name: str) -> str:
    """Without case, padding, or a unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]$", "", " ".join(name.split())).casefold()


def measurements_of(table: Table, options: ReadOptions) -> Measurements:
    places = _places(table, options)
    labels = {role: _label(table.names, place) for role, place in places.items()}
    column = table.column(places["time"])
    times = column.numbers(options.decimal)
    if (
        len(times) >= _FEWEST_ROW_NUMBERS
        and (np.diff(times[np.isfinite(times)]) == 1).sum() == len(times) - 1
    ):
        raise InputError(
            f"column {labels['time']} only counts the rows. Name the times by --time-column."
        )
    notes = [
        *table.notes,
        f"Times are from column {labels['time']}{', in seconds' * column.in_seconds}.",
    ]
    warnings = [table.header_warning] * bool(table.header_warning)
    absorbed = entry = None
    if "absorbed" in places:
        place = places["absorbed"]
        absorbed, how = absorbed_by(table.column(place), table.names[place], options.absorbed_value)
        notes.append(f"Column {labels['absorbed']} marks {absorbed.sum():,} as absorbed{how}.")
    else:
        notes.append("No column says which were absorbed.")
        warnings += [
            f"Column {shown(name)} is not used. If it says which were absorbed, give --absorbed-column."
            for place, name in enumerate(table.names)
            if place not in places.values() and may_be_flags(name)
        ][:1]
    if "entry" in places:
        entry = _entries(table, places["entry"], times, options)
        if entry is None:
            warnings.append(
                f"Column {labels['entry']} is not used, since it holds no times of entry."
            )
            del places["entry"]
        else:
            late = np.count_nonzero(entry)
            notes.append(f"By column {labels['entry']}, {late:,} count only from a late entry.")
    passages = PassageTimes(times, absorbed, entry)
    passages.check(column.place, cut_off=options.cut_off)
    if passages.reversed_flags and options.absorbed_value is None:
        raise InputError(
            f"every particle that column {labels['absorbed']} marks as absorbed has the greatest "
            "time, so it seems to mean the opposite. Say which value marks an absorbed particle, "
            "by --absorbed-value."
        )
    columns = {role: table.names[place].strip() or place + 1 for role, place in places.items()}
    empty_rows = table.empty_rows if absorbed is None and entry is None else 0
    return Measurements(passages, columns, tuple(notes), tuple(warnings), empty_rows)


def _entries(
    table: Table, place: int, times: np.ndarray, options: ReadOptions
) -> np.ndarray | None:
    """A column that is only called "entry" may well number the rows."""
    if options.entry is not None:
        return table.column(place).numbers(options.decimal, "entry")
    with suppress(InputError):
        entry = table.column(place).numbers(options.decimal, "entry")
        if np.mean(entry > times) < 0.1 and not (np.diff(entry) == 1).all():
            return entry
    return None


def _places(table: Table, options: ReadOptions) -> dict[str, int]:
    """The columns of the "time", and of "absorbed" and "entry" if there are such."""
    found = {
        "time": _find(table, options.time, "fpt"),
        "absorbed": _find(table, options.absorbed, "absorbed"),
        "entry": _find(table, options.entry, "entry"),
    }
    if found["absorbed"] is None:
        found["absorbed"] = _find(table, None, "censored")
    alone = len(table.names) == 1 + (found["absorbed"] is not None)
    if options.entry is None and (found["entry"] == found["time"] or alone):  # it holds the times
        found["entry"] = None
    places = {role: place for role, place in found.items() if place is not None}
    if options.absorbed_value is not None and "absorbed" not in places:
        raise InputError("--absorbed-value needs a column. Name it by --absorbed-column.")
    if "time" not in places:
        others = [place for place in range(len(table.names)) if place not in places.values()]
        while len(others) > 1 and _holds_row_labels(table.names, others[0]):
            others.pop(0)
        if len(others) != 1:
            raise InputError(
                f'no column is called "fpt". {_listed(table)} Name the one with the times by '
                "--time-column, by name or by number."
            )
        places["time"] = others[0]
    if len(set(places.values())) < len(places):
        raise InputError("one column cannot hold two of the times, the flags and the entries.")
    return places


def _holds_row_labels(names: list[str], place: int) -> bool:
    """As pandas and R write them: first, and with no name where later columns have one."""
    unnamed = [bool(re.fullmatch(r"(Unnamed: \d+)?", name.strip())) for name in names]
    return all(unnamed[: place + 1]) and not all(unnamed)


def _label(names: list[str], place: int) -> str:
    name = names[place].strip()
    if name.isdecimal():
        return f'{place + 1} (called "{name}")'
    return shown(name) if name else str(place + 1)


def _listed(table: Table) -> str:
    count = len(table.names)
    labels = ", ".join(_label(table.names, place) for place in range(min(count, 20)))
    more = f" and {count - 20:,} more" * (count > 20)
    return f"{table.header_warning} The columns are {labels}{more}.".lstrip()


def _find(table: Table, asked: str | None, default: str) -> int | None:
    names = table.names
    places = [i for i, name in enumerate(names) if asked is not None and name.strip() == asked]
    places = places or [
        i for i, name in enumerate(names) if plain_name(name) == plain_name(asked or default)
    ]
    if len(places) > 1:
        raise InputError(
            f"columns {places[0] + 1} and {places[1] + 1} are both called {shown(asked or default)}. "
            "Rename one, or choose by number."
        )
    if places or asked is None:
        return places[0] if places else None
    if asked.isdecimal() and 1 <= int(asked) <= len(names):
        return int(asked) - 1
    raise InputError(f"there is no column {shown(asked)}. {_listed(table)}")
