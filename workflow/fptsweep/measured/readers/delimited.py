"""A text file as a table: its rows, the names of its columns, and what was passed over."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, zip_longest

from fptsweep.errors import InputError, shown
from fptsweep.measured.readers.cells import MISSING, Column, Table, looks_numeric, normalised
from fptsweep.measured.readers.columns import ReadOptions
from fptsweep.measured.readers.header import PLUMED_FIELDS, TableStart, header_splits, start_of
from fptsweep.measured.readers.lines import (
    MARKS,
    NONE,
    SPACES,
    cells_of,
    delimiter_of,
    is_blank,
    is_comment,
    records,
)
from fptsweep.text import counted

_EMPTY_CELL = '""'  # how pandas writes NaN in a lone column
_UNIT = re.compile(r"[(\[].*[)\]]|([fpnuμµm]?s|sec|seconds?|min|minutes?|h|hours?|frames?|ticks?)")
_SUMMARY = re.compile(r"\W*(total|sum|mean|average|median|std|count)\W*", re.IGNORECASE)
_USUAL_DECIMAL = {";": ",", ",": "."}
MOST_SIDEWAYS_ROWS, FEWEST_SIDEWAYS_COLUMNS = 4, 20
SIDEWAYS = "The table lies on its side, so each of its rows is read as a column."

Rows = list[tuple[int, list[str]]]


def read_table(text: str, options: ReadOptions, unit: str = "line") -> Table:
    """Read delimited text. `unit` is the word for a line in messages: "line", or "row" in a
    workbook.
    """
    lines = text.removesuffix("\n").split("\n")
    if not (transposed := _transposed(lines, options)):
        return _table(lines, options, unit)
    table = _table(transposed[0], options, "column", transposed[1])
    return replace(table, notes=(SIDEWAYS, *table.notes))


def _transposed(lines: list[str], options: ReadOptions) -> tuple[list[str], str | None] | None:
    """If the text is a few long rows, its columns as lines and their usual decimal mark, else None."""
    filled = [line for line in lines[:1000] if not is_blank(line) and not is_comment(line)]
    if not 0 < len(filled) <= MOST_SIDEWAYS_ROWS or len(lines) > 1000:
        return None
    delimiter = delimiter_of(filled[-1])
    rows = [cells_of(line.strip("[] "), delimiter) for line in filled]
    if len(rows) > 1 and len(rows[0]) == 1:  # a name above the row
        rows[:2] = [rows[0] + rows[1]]
    fewest = 3 if len(rows) == 1 and options.time is None else FEWEST_SIDEWAYS_COLUMNS
    varied = [sum(not looks_numeric(cell) for cell in set(row)) for row in rows]
    if min(map(len, rows)) < fewest or max(varied) > 4 or not any(map(looks_numeric, rows[0])):
        return None
    columns = ("\t".join(column) or _EMPTY_CELL for column in zip_longest(*rows, fillvalue=""))
    return list(columns), _USUAL_DECIMAL.get(delimiter)


def _table(lines: list[str], options: ReadOptions, unit: str, usual: str | None = None) -> Table:
    start = start_of(lines, options)
    delimiter = start.delimiter
    begin = start.data if start.header is None else start.header + 1
    while start.header is None and begin and lines[begin - 1] == _EMPTY_CELL:
        begin -= 1
    rows = _rows(lines, begin, delimiter)
    units = bool(rows) and start.header is not None and _holds_units(rows[0][1])
    rows = rows[units:]
    if not rows:
        raise InputError("there is a header, but no rows under it.")
    names, mismatch = _names(lines, start, rows)
    headed = any(names)
    _check_footer(rows, unit)
    _check_widths(lines, rows, len(names), delimiter, unit)
    while (
        len(names) > 1 and not names[0].strip() and not any(cells[0].strip() for _, cells in rows)
    ):
        names, rows = names[1:], [(number, cells[1:]) for number, cells in rows]
    taken = {number for number, _ in rows}
    blank = [
        n for n, line in enumerate(lines[begin:], begin + 1) if n not in taken and is_blank(line)
    ]
    skipped = {
        "line(s) above the table": sum(not is_blank(line) for line in lines[:begin]) - headed,
        "row(s) of units": units,
        "comment line(s)": sum(map(is_comment, lines[begin:])),
        "empty row(s)": sum(number < rows[-1][0] for number in blank),
    }
    if delimiter != NONE:  # with several columns, a row of empty cells still has its delimiters
        blank = [number for number in blank if lines[number - 1].strip(" ")]
    empty_rows = _empty_rows(blank, [number for number, _ in rows])
    if options.cut_off and empty_rows:
        del skipped["empty row(s)"]
    notes = [f"{unit.capitalize()} {begin} is the header."] * headed
    notes += [f"Passed over {count:d} {what}." for what, count in skipped.items() if count]

    def column(place: int) -> Column:
        cells = [row[place] if place < len(row) else "" for _, row in rows]
        mark = usual or _USUAL_DECIMAL.get(delimiter)
        return Column(cells, lambda row: f"{unit} {rows[row][0]}", mark)

    return Table(names, column, tuple(notes), mismatch, empty_rows)


def _rows(lines: list[str], begin: int, delimiter: str) -> Rows:
    fields = [
        (n, line.split()) for n, line in enumerate(lines, 1) if line.startswith(PLUMED_FIELDS)
    ]
    for (_, earlier), (number, later) in pairwise(fields):
        if later != earlier:
            raise InputError(f"line {number}: the FIELDS change here. Split the file at that line.")
    body = ["" if is_comment(line) else line for line in lines[begin:]]
    if delimiter == NONE:
        body = ["nan" if line == _EMPTY_CELL else line.strip().strip(",;") for line in body]
    return [(number, cells) for number, cells in records(body, delimiter, begin + 1) if cells]


def _names(lines: list[str], start: TableStart, rows: Rows) -> tuple[list[str], str]:
    """A name for each column, and a warning if the header's words do not match the columns."""
    widths = Counter(len(cells) for _, cells in rows)
    usual, greatest = widths.most_common(1)[0][0], max(widths)
    if start.header is None:
        return [""] * (usual if start.delimiter == SPACES else max(usual, len(rows[0][1]))), ""
    line, delimiter = lines[start.header], start.delimiter
    ways = list(header_splits(line, delimiter))
    if delimiter == NONE:
        return ways[0] or [""], ""
    marked = delimiter in MARKS and delimiter in line
    if marked:  # a last column that is empty throughout still has its delimiter
        written = max(lines[number - 1].count(delimiter) + 1 for number, _ in rows[:100])
        if usual <= len(ways[0]) <= max(greatest, written):
            return ways[0], ""
    words = len(
        ways[0] if marked else cells_of(line.removeprefix(PLUMED_FIELDS).lstrip("# "), SPACES)
    )
    mismatch = (
        f"The header on line {start.header + 1} has {'more' if words > usual else 'fewer'} words "
        f"({words}) than the rows have columns ({usual})"
    )
    for names in ways:
        if len(names) in (usual, greatest):
            listed = ", ".join(f'"{name}"' for name in names)
            plain = len(names) == words or names == ways[0]
            return names, "" if plain else f"{mismatch}, and is read as {listed}."
    if len(ways[0]) == greatest - 1 and _labelled(lines, rows):
        return ["", *ways[0]], ""
    if marked and words > usual:
        return ways[0], f"{mismatch}. Its names are given to the columns from the left."
    if start.named:
        return ways[0], ""  # the rows that are too long are refused
    return [""] * usual, f"{mismatch}, so it is not used. Choose columns by number."


def _labelled(lines: list[str], rows: Rows) -> bool:
    """Whether the first cells are row names, for which R's write.table writes no header."""
    labels = {cells[0] for _, cells in rows}
    if len(labels) < len(rows):
        return False
    if all(lines[number - 1].startswith('"') for number, _ in rows):
        return True
    if not any(map(looks_numeric, labels)):
        return not any(normalised(label) in MISSING for label in labels)
    return len(rows) > 1 and all(x.isdecimal() and float(x) <= 2 * len(rows) for x in labels)


def _holds_units(cells: list[str]) -> bool:
    named = [cell.strip() for cell in cells if cell.strip() not in ("", "-")]
    return all(map(_UNIT.fullmatch, named)) and (bool(named) or len(cells) > 1)


def _check_footer(rows: Rows, unit: str) -> None:
    """Refuse a sum or a remark under the table, which would be read as a particle."""
    first = rows[0][1]
    for number, cells in rows[1:][-20:]:
        remark = len(cells) == 1 < len(first) and looks_numeric(first[0])
        if _SUMMARY.fullmatch(cells[0]) or (remark and not _is_value(cells[0])):
            raise InputError(
                f"{unit} {number}: {shown(cells[0])} seems to be no particle. Put a # before it."
            )


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or normalised(cell) in MISSING


def _check_widths(lines: list[str], rows: Rows, width: int, delimiter: str, unit: str) -> None:
    """Refuse rows with too many cells, or with too few where it is unclear which one is empty.

    In a table split by spaces, an empty cell shifts the later ones, unless single spaces mark it.
    """
    columns = counted(width, "column")
    full = next((cells for _, cells in rows if len(cells) == width), [""])
    for number, cells in (row for row in rows if len(row[1]) != width):
        found = f"{unit} {number}: {counted(len(cells), 'cell')} where the table has {columns}"
        if len(cells) > width:
            cure = "With decimal commas, separate the columns by semicolons or tabs."
            raise InputError(
                f"{found}. {cure if delimiter == ',' else 'Give every column a name.'}"
            )
        if delimiter == SPACES:
            if len(single := lines[number - 1].split(" ")) == width:
                cells[:] = [cell.strip('"') for cell in single]
            elif looks_numeric(full[-1]):
                raise InputError(
                    f"{found}, and spaces do not show which is empty. Write NaN in it."
                )


def _empty_rows(blank: list[int], filled: list[int]) -> int:
    """The number of blank lines that may be empty cells.

    Double spacing does not count, and neither does a long run of blank lines after the last value.
    """
    inner = sum(number < filled[-1] for number in blank)
    if not inner or all(b - a > 1 for a, b in pairwise(filled)):
        return 0
    share = inner / (inner + len(filled))
    return len(blank) if share ** (len(blank) - inner) > 1e-3 else inner
