"""A table's columns as particles: their times, flags, entries, counts and groups."""

import unicodedata
from contextlib import suppress

import numpy as np
import pandas as pd

from fptsweep.errors import InputError, shown
from fptsweep.measured.observations.arrays import PassageTimes
from fptsweep.measured.readers.cells import Column, Table
from fptsweep.measured.readers.columns import ReadOptions, find_columns, holds_row_labels, label_of
from fptsweep.measured.readers.flags import absorbed_by
from fptsweep.measured.readers.measurements import Measurements
from fptsweep.measured.readers.unused import unused_note, unused_warnings
from fptsweep.model import values

MOST_COUNTED = 20_000_000  # particles that a column of counts may stand for
MOST_GROUPS = 60
_FEWEST_ROW_NUMBERS = 20


def measurements_of(
    table: Table, options: ReadOptions, *, suspect_unused: bool = True
) -> Measurements:
    """Read the table's columns by their roles, with notes on how each was read.

    With `suspect_unused`, there is a warning of each unused column that may change the answer.
    """
    found = find_columns(table, options)
    columns = {role: table.column(index) for role, index in found.items()}
    labels = {role: label_of(table.names, index) for role, index in found.items()}
    notes = [
        *table.notes,
        f"Times are from column {labels['time']}{', in seconds' * columns['time'].in_seconds}.",
    ]
    warnings = [table.header_warning] * bool(table.header_warning)
    times, absorbed, entry = columns["time"].numbers(options.decimal), None, None
    rows = np.arange(len(times))  # each particle's row

    if "count" in found and options.count is None and _numbers_the_rows(columns["count"], options):
        del found["count"]
    if "count" in found:
        counts = _counts(columns["count"], labels["count"], options)
        rows = np.repeat(rows, counts)
        notes.append(f"Column {labels['count']} says how many particles each row stands for.")
        if options.count is None and not (_nearly_sorted(times) or _nearly_sorted(counts)):
            warnings.append(
                f"Column {labels['count']} is read as numbers of particles, though the rows are not "
                "sorted as a histogram's would be. If it counts something else, rename it."
            )
    elif "start" not in found and _numbers_the_rows(columns["time"], options):
        raise InputError(
            f"column {labels['time']} only counts the rows. Name the times by --time-column."
        )

    if "absorbed" in found:
        name = table.names[found["absorbed"]]
        absorbed, how = absorbed_by(columns["absorbed"], name, options.absorbed_value)
        notes.append(
            f"Column {labels['absorbed']} marks {absorbed[rows].sum():,} as absorbed{how}."
        )
    else:
        notes.append("No column says which were absorbed.")

    if "entry" in found and (entry := _entries(columns["entry"], times, options)) is None:
        warnings.append(f"Column {labels['entry']} is not used, since it holds no times of entry.")
        del found["entry"]
    if "start" in found:
        starts = _starts(columns["start"], times, options)
        if absorbed is None and len(np.unique(starts[times == np.fmax.reduce(times)])) > 2:
            warnings.append(
                "Several particles stop at the same last moment, and are read as having arrived. If "
                "the observation ended then, mark them in a column, and give --absorbed-column."
            )
        times, entry = times - starts, None if entry is None else np.maximum(entry - starts, 0)
        notes.append(f"Each time is counted from its start in column {labels['start']}.")
    if entry is not None:
        notes.append(
            f"By column {labels['entry']}, {np.count_nonzero(entry[rows]):,} count only from a late entry."
        )

    passages = PassageTimes(times, absorbed, entry).rows(rows)
    passages.check(lambda i: columns["time"].place(rows[i]), cut_off=options.cut_off is not None)
    if passages.reversed_flags and options.absorbed_value is None:
        raise InputError(
            f"every particle that column {labels['absorbed']} marks as absorbed has the greatest "
            "time, so it seems to mean the opposite. Say which value marks an absorbed particle, "
            "by --absorbed-value."
        )

    unused = [i for i in range(len(table.names)) if i not in found.values()]
    notes += unused_note(table, unused)
    if suspect_unused:
        suspects = [i for i in unused if not holds_row_labels(table.names, i)]
        warnings += unused_warnings(table, suspects, times, found)
    return Measurements(
        passages,
        {role: table.names[index].strip() or index + 1 for role, index in found.items()},
        tuple(notes),
        tuple(warnings),
        empty_rows=table.empty_rows if len(found) == 1 else 0,
        unused_columns=tuple(table.names[index].strip() or index + 1 for index in unused),
        groups=_groups(columns["group"], labels["group"], rows, options)
        if "group" in found
        else None,
    )


def _numbers_the_rows(column: Column, options: ReadOptions) -> bool:
    if len(column.cells) < _FEWEST_ROW_NUMBERS:
        return False
    with suppress(InputError), np.errstate(invalid="ignore"):
        return bool((np.diff(column.numbers(options.decimal)) == 1).all())
    return False


def _nearly_sorted(numbers: np.ndarray) -> bool:
    """Whether the numbers only rise or only fall, but for a few steps such as those between groups."""
    rising, falling = numbers[1:] > numbers[:-1], numbers[1:] < numbers[:-1]
    return bool(min(rising.sum(), falling.sum()) <= 0.1 * len(numbers))


def _counts(column: Column, label: str, options: ReadOptions) -> np.ndarray:
    counts = column.numbers(options.decimal, "count")
    if (missing := np.isnan(counts)).any():
        raise column.refusal(int(missing.argmax()), "the count is missing. Write 0 for none.")
    wrong = ~((counts >= 0) & (counts == np.rint(counts)))
    if wrong.any():
        row = int(wrong.argmax())
        raise column.refusal(
            row,
            f"column {label} must hold whole numbers of particles, not {shown(str(column.cells[row]))}. "
            "Weights and densities cannot be fitted. Give the raw counts, or rename the column.",
        )
    if not 0 < counts.sum() <= MOST_COUNTED:
        raise InputError(
            f"the counts in column {label} add up to {counts.sum():,.0f}, and must come to between 1 "
            f"and {MOST_COUNTED:,}. Fit a part of the data."
        )
    return counts.astype(int)


def _entries(column: Column, times: np.ndarray, options: ReadOptions) -> np.ndarray | None:
    """The times of entry, or None if a column that is only called "entry" holds something else."""
    if options.entry is not None:
        return column.numbers(options.decimal, "entry")
    with suppress(InputError):
        entry = column.numbers(options.decimal, "entry")
        if np.mean(entry > times) < 0.1 and not (np.diff(entry) == 1).all():
            return entry
    return None


def _starts(column: Column, stops: np.ndarray, options: ReadOptions) -> np.ndarray:
    starts = column.numbers(options.decimal, "start")
    for wrong, cause in (
        (~np.isfinite(starts), "the start is missing. Write the clock time at which it started."),
        (starts >= stops, "the start is not before the stop. Correct it, or check --start-column."),
    ):
        if wrong.any():
            raise column.refusal(int(wrong.argmax()), cause)
    last = stops[np.isfinite(stops)].max(initial=-np.inf)
    if options.cut_off is not None and starts.any() and last <= options.cut_off:
        raise InputError(
            f"--cut-off counts from each particle's start, but {options.cut_off:g} looks like a time "
            "on the clock. Leave it out, write that time as the stop of each particle that had not "
            "arrived, and mark those by --absorbed-column."
        )
    return starts


def _groups(column: Column, label: str, rows: np.ndarray, options: ReadOptions) -> pd.Categorical:
    """Each particle's group. Numbers are compared by value, and text without regard to its spacing."""
    try:
        codes, numbers = pd.factorize(
            column.numbers(options.decimal), sort=True, use_na_sentinel=False
        )
        names = ["" if np.isnan(number) else values.plain(number) for number in numbers]
    except InputError:
        codes, cells = column.distinct()
        names = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells]
    merged, categories = pd.factorize(np.array(names, dtype=object))
    groups = pd.Categorical.from_codes(merged[codes][rows], categories).remove_unused_categories()
    if "" in groups.categories:
        raise column.refusal(
            rows[(groups == "").argmax()], f"column {label} is empty. Write the group in every row."
        )
    if len(groups.categories) > MOST_GROUPS:
        raise InputError(
            f"column {label} has {len(groups.categories):,} different values, and --by takes at most "
            f"{MOST_GROUPS}. Choose a column that names groups, or split the file."
        )
    return groups
