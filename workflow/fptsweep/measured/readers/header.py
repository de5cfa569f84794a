"""Where a text file's table begins, and which names its header gives the columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fptsweep.errors import InputError, shown
from fptsweep.measured.readers.cells import MISSING, looks_numeric
from fptsweep.measured.readers.columns import ReadOptions, plain_name
from fptsweep.measured.readers.lines import (
    DELIMITERS,
    MARKS,
    NONE,
    SPACES,
    cells_of,
    delimiter_of,
    is_blank,
    is_comment,
)

_LONGEST_PREAMBLE = 200
_ROW_NAME = re.compile(r'\s*("[^"]*"\s*[^\s"]|\d+\s+\S)')
PLUMED_FIELDS = "#! FIELDS"


@dataclass(frozen=True)
class TableStart:
    """The first line of the data, and the line that may be their header. Both count from 0.

    `named` is whether that line is known to be the header.
    """

    data: int
    delimiter: str
    header: int | None
    named: bool = False


def start_of(lines: list[str], options: ReadOptions) -> TableStart:
    filled = [
        place
        for place, line in enumerate(lines[:_LONGEST_PREAMBLE])
        if not is_blank(line) and not line.startswith("#! SET")
    ]
    for name in filter(None, (options.time or "fpt", options.start, options.count, options.group)):
        if start := _named_start(lines, filled, plain_name(name)):
            return start
    return _guessed_start(lines, filled, options.decimal)


def header_splits(line: str, delimiter: str) -> Iterator[list[str]]:
    """The ways to split a header into names, the plainest first."""
    text = line.replace("\N{NO-BREAK SPACE}", " ").removeprefix(PLUMED_FIELDS).lstrip("# ")
    if delimiter == NONE:
        yield cells_of(text, NONE)
    elif delimiter in MARKS and delimiter in text:
        yield cells_of(text, delimiter)
        yield _whole_names(cells_of(text, delimiter), f"{delimiter} ")
    else:
        for mark in MARKS:
            if mark in re.sub(r'"[^"]*"|\(.*?\)|\[.*?\]', "", text):
                yield [name for name in _whole_names(cells_of(text, mark), f"{mark} ") if name]
        yield _whole_names(cells_of(text, SPACES), " ")
        yield _whole_names(re.split(r"\s{2,}", text.strip()), " ")


def _whole_names(parts: list[str], glue: str) -> list[str]:
    """Join the parts that belong to one name: those inside a bracket, and a unit as in t [s] or t /
    s.
    """
    names: list[str] = []
    for part in parts:
        last = names[-1] if names else ""
        inside = sum(map(last.count, "([")) > sum(map(last.count, ")]"))
        unit = glue == " " and (re.match(r"/|[(\[](?!\d+[)\]])", part) or last.endswith(" /"))
        if names and (inside or unit):
            names[-1] += glue + part
        else:
            names.append(part)
    return names


def _named_start(lines: list[str], filled: list[int], name: str) -> TableStart | None:
    """Find the header as the line that holds a column's known name.

    A title may hold that name too, but no value stands under it.
    """
    found = None
    for place in filled if not name.isdecimal() else []:
        line = lines[place]
        if name not in " ".join(line.split()).casefold():
            continue
        below = next((lines[p] for p in filled if p > place and not is_comment(lines[p])), "")
        own = NONE if looks_numeric(below) else delimiter_of(below)
        marks = [mark for mark in MARKS if mark in line]
        shared = [mark for mark in marks if mark in below and line.partition(mark)[2].strip(mark)]
        for delimiter in shared or (*marks, NONE, own, SPACES):
            under, start = cells_of(below, delimiter), TableStart(place + 1, delimiter, place, True)
            for names in header_splits(line, delimiter):
                names = [plain_name(cell) for cell in names]
                if name not in names:
                    continue
                if delimiter == NONE or (delimiter in MARKS and delimiter in line):
                    found = found or start
                elif len(under) - len(names) not in (0, bool(_ROW_NAME.match(below))):
                    continue
                shift = len(under) == len(names) + 1
                cell = under[names.index(name) + shift :][:1] if delimiter != NONE else [below]
                if any(looks_numeric(c) or c.strip().lower() in MISSING for c in cell):
                    return start
    return found


def _guessed_start(lines: list[str], filled: list[int], decimal: str | None) -> TableStart:
    data = [place for place in filled if not is_comment(lines[place]) and _is_data(lines[place])]
    if not data:
        raise InputError("no times were found. Expected a column of numbers, or one called fpt.")
    above = [place for place in filled if place < data[0]]
    if above and _is_mistyped_value(lines[above[-1]], below_text=above[-1] - 1 in above):
        data.insert(0, above.pop())
    numbered = len(data) > 1 and _numbers_the_columns(lines[data[0]], lines[data[1]], bool(above))
    if numbered:
        above.append(data.pop(0))
    sample = [lines[place] for place in data]
    delimiter = next(
        (d for d in DELIMITERS if all(d in line.strip(" ") for line in sample[:20])), NONE
    )
    if delimiter == NONE and sum(len(line.split()) > 1 for line in sample) > 0.5 * len(sample):
        delimiter = SPACES  # with some cells left empty
    splits_header = bool(above) and delimiter == "," and "," in lines[above[-1]]
    if delimiter in (",", SPACES) and all(map(looks_numeric, sample)) and not splits_header:
        # Each line reads as one number too, with a decimal comma or a thousands space.
        if decimal is None and all(re.fullmatch(r"\s*\d+,[01]\s*", line) for line in sample):
            raise InputError(
                f"line {data[0] + 1}: {shown(sample[0])} could be two columns or a decimal "
                "comma. Add a header, or give --decimal point or --decimal comma."
            )
        if delimiter == SPACES or (decimal != "." and not any("." in line for line in sample)):
            delimiter = NONE
    return TableStart(data[0], delimiter, above[-1] if above else None, numbered)


def _is_data(line: str) -> bool:
    """Whether the line holds a number, and does not begin with words as a title would."""
    delimiter = delimiter_of(line)
    cells = cells_of(line, delimiter)
    numeric = [looks_numeric(cell) for cell in cells]
    if line.strip().lower() in MISSING or looks_numeric(line):
        return True
    if delimiter == SPACES and cells and not line.startswith('"'):
        return numeric[0] or cells[0].lower() in MISSING
    return any(numeric)


def _is_mistyped_value(line: str, *, below_text: bool) -> bool:
    """Whether the line above the first number is a bad first value, and so no header."""
    if is_comment(line) or delimiter_of(line) not in (NONE, SPACES):
        return False
    whole_number = below_text and re.search(r"(?<![\w(])\d+(?![\w)])", line)
    return bool(line.lstrip().startswith("#") or re.search(r"\d\.\d", line) or whole_number)


def _numbers_the_columns(line: str, below: str, below_text: bool) -> bool:
    """Whether the line is the header 0, 1, 2 that pandas gives to unnamed columns.

    A row "0,1" above "1,…" is no such header, but an index and a time.
    """
    cells = cells_of(line, delimiter_of(line))
    names = [cell for cell in cells if cell and not cell.startswith("Unnamed: ")]
    counting = len(names) == len(cells) > 1 and cells_of(below, delimiter_of(line))[0] == "1"
    if below_text and len(names) == len(cells):  # that text may be the header, and 0 a time
        return False
    return names == [str(number) for number in range(len(names))] and not counting
