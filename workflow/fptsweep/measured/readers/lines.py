"""Lines of delimited text, and the cells in them."""

import csv
import re
from collections.abc import Iterator

from fptsweep.errors import InputError

SPACES, NONE = " ", "\0"
MARKS = ("\t", ";", ",", "|")
DELIMITERS = (*MARKS, SPACES)


def records(lines: list[str], delimiter: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line number and its cells, less the empty ones at the end."""
    if delimiter == SPACES:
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


def cells_of(line: str, delimiter: str) -> list[str]:
    return next(records([line], delimiter))[1]


def is_blank(line: str) -> bool:
    return not re.search(r'[^\s,;|"]', line)


def is_comment(line: str) -> bool:
    return bool(re.match(r"\s*#(?![A-Z/0]+[!?]|N/A)", line))  # #N/A and #DIV/0! are cells


def delimiter_of(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "q", line).strip(" ")
    return next((mark for mark in DELIMITERS if mark in unquoted), NONE)
