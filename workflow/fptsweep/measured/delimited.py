"""A text file as a table: its delimiter, its header, and what stands above the header."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from fptsweep.errors import InputError, shown
from fptsweep.measured.cells import MISSING, Column, looks_numeric
from fptsweep.measured.columns import Wanted, plain_name

_SPACES, _NONE = " ", "\0"
_DELIMITERS = ("\t", ";", ",", "|", _SPACES)
_EMPTY_CELL = '""'
_LONGEST_PREAMBLE = 200

Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Table:
    names: list[str]
    rows: Rows
    usual_decimal: str | None
    notes: list[str]

    def column(self, place: int) -> Column:
        cells = [row[place] if place < len(row) else "" for _, row in self.rows]
        return Column(cells, [line for line, _ in self.rows])


def _records(lines: list[str], delimiter: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line number and its cells, less the empty ones at the end."""
    if delimiter == _SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=False
    )
    number = first
    try:
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {number}: {error}. Look for a quote that is not closed.") from None


def _cells(line: str, delimiter: str) -> list[str]:
    return next(_records([line], delimiter))[1]


def _blank(line: str) -> bool:
    return not re.sub(r'[\s,;|"]', "", line)


def _comment(line: str) -> bool:
    return bool(re.match(r"\s*#(?![A-Z/0]+[!?]|N/A)", line))  # #N/A and #DIV/0! are cells


def _delimiter_of(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "q", line).strip(" ")
    return next((mark for mark in _DELIMITERS if mark in unquoted), _NONE)


def _is_data(line: str) -> bool:
    """A line with a number in it, and not more words than a title would have."""
    delimiter = _delimiter_of(line)
    cells = _cells(line, delimiter)
    numeric = [looks_numeric(cell) for cell in cells]
    if line.strip().lower() in MISSING or looks_numeric(line):
        return True
    return numeric[0] if delimiter == _SPACES and cells else any(numeric)


def _spoilt_value(line: str, *, below_text: bool) -> bool:
    """Whether the line above the first number is a bad first value, and so no header."""
    if _comment(line) or _delimiter_of(line) not in (_NONE, _SPACES):
        return False
    whole_number = below_text and re.search(r"(?<![\w(])\d+(?![\w)])", line)
    return bool(line.lstrip().startswith("#") or re.search(r"\d\.\d", line) or whole_number)


def _named_header(lines: list[str], filled: list[int], wanted: Wanted) -> tuple[int, str] | None:
    """The line that names the time column. A title may name it too, but no time stands under it."""
    name, found = plain_name(wanted.time or "fpt"), None
    for place in filled:
        line = lines[place].lstrip("# ")
        below = next((lines[p] for p in filled if p > place and not _comment(lines[p])), "")
        for delimiter in (*(mark for mark in _DELIMITERS[:-1] if mark in line), _NONE, _SPACES):
            names = [plain_name(cell) for cell in _cells(line, delimiter)]
            if name in names and not name.isdecimal():
                under = _cells(below, delimiter)
                if delimiter == _SPACES and len(under) != len(names):
                    continue
                found = found or (place, delimiter)
                if any(map(looks_numeric, under[names.index(name) :][:1])):
                    return place, delimiter
    return found


def _guessed_header(
    lines: list[str], filled: list[int], decimal: str | None
) -> tuple[int, str, bool]:
    """Where the data begin, their delimiter, and whether the line before is their header."""
    data = [place for place in filled if not _comment(lines[place]) and _is_data(lines[place])]
    if not data:
        raise InputError("no times were found. Expected a column of numbers, or one called fpt.")
    above = [place for place in filled if place < data[0]]
    if above and _spoilt_value(lines[above[-1]], below_text=above[-1] - 1 in above):
        data.insert(0, above.pop())
    sample = [lines[place] for place in data]
    delimiter = next(
        (d for d in _DELIMITERS if all(d in line.strip(" ") for line in sample[:20])), _NONE
    )
    header = lines[above[-1]].lstrip("# ") if above else None
    splits_header = header is not None and delimiter == "," and "," in header
    if delimiter in (",", _SPACES) and all(map(looks_numeric, sample)) and not splits_header:
        # Each line reads as one number too, with a decimal comma or a thousands space.
        if decimal is None and all(re.fullmatch(r"\s*\d+,[01]\s*", line) for line in sample):
            raise InputError(
                f"line {data[0] + 1}: {shown(sample[0])} could be two columns or a decimal "
                "comma. Add a header, or give --decimal point or --decimal comma."
            )
        if delimiter == _SPACES or (decimal != "." and not any("." in line for line in sample)):
            delimiter = _NONE
    fits = header is not None and (
        delimiter == _NONE or len(_cells(header, delimiter)) >= len(_cells(sample[0], delimiter))
    )
    return (above[-1] if fits else data[0]), delimiter, fits


def read_table(text: str, wanted: Wanted, decimal: str | None) -> Table:
    lines = text.split("\n")
    filled = [place for place, line in enumerate(lines[:_LONGEST_PREAMBLE]) if not _blank(line)]
    if named := _named_header(lines, filled, wanted):
        (top, delimiter), headed = named, True
    else:
        top, delimiter, headed = _guessed_header(lines, filled, decimal)
    begin = top + headed
    body = ["" if _comment(line) else line for line in lines[begin:]]
    if delimiter == _NONE:
        body = [line.strip().strip(",;") for line in body]
    rows = [(number, cells) for number, cells in _records(body, delimiter, begin + 1) if cells]
    if delimiter == _NONE and _EMPTY_CELL in body:  # how pandas writes NaN
        raise InputError(
            f"line {begin + 1 + body.index(_EMPTY_CELL)}: the time is missing. Fill it in, or delete the row."
        )
    if not rows:
        raise InputError("there is a header, but no rows under it.")
    names = _cells(lines[top].lstrip("# "), delimiter) if headed else [""] * len(rows[0][1])
    for number, cells in rows:
        if len(cells) > len(names):
            raise InputError(
                f"line {number}: {len(cells)} cells where the table has {len(names)} columns. With "
                "decimal commas, separate the columns by semicolons or tabs."
            )
    while (
        len(names) > 1 and not names[0].strip() and not any(cells[0].strip() for _, cells in rows)
    ):
        names, rows = names[1:], [(number, cells[1:]) for number, cells in rows]
    skipped = {
        "line(s) above the table": sum(place < top for place in filled),
        "comment line(s)": sum(map(_comment, lines[begin:])),
        "empty row(s)": sum(_blank(line) for line in text.rstrip().split("\n")[begin:]),
    }
    notes = [f"Line {top + 1} is the header."] * headed
    notes += [f"Passed over {count} {what}." for what, count in skipped.items() if count]
    return Table(names, rows, {";": ",", ",": "."}.get(delimiter), notes)
