"""Tables and their columns. Text becomes numbers in the ways that spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fptsweep.errors import InputError, shown

_SPACERS = re.compile(r"(?<=\d)[ '’\xa0\u202f\u2009](?=\d{3}(?!\d))")
_NUMERIC = re.compile(r"[+-]?(inf(inity)?|[\d.,]*\d[\d.,]*(e[+-]?\d+)?)")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "∞": "inf", "–": "-", "—": "-"})
MISSING = frozenset(
    ("", "nan", "-nan", "na", "<na>", "nat", "n/a", "#n/a", "null", "none", "-", "--", "?")
)


def normalised(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    return _SPACERS.sub("", cell.strip().lstrip("'")).lower()


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(normalised(cell)))


@dataclass(frozen=True)
class Column:
    """One column of a table.

    `cells` are text, or an array of numbers or truth values. `place` names a row for a message.
    `usual` is the decimal mark that the file's delimiter suggests.
    """

    cells: list[str] | np.ndarray
    place: Callable[[int], str]
    usual: str | None = None
    in_seconds: bool = False

    @classmethod
    def of_values(cls, values: pd.Series, place: Callable[[int], str]) -> "Column":
        kind = values.dtype.kind
        if kind == "m":
            return cls((values / pd.Timedelta(seconds=1)).to_numpy(), place, in_seconds=True)
        if kind in "fiub":
            return cls(values.to_numpy(), place)
        return cls(["" if pd.isna(cell) is True else str(cell) for cell in values], place)

    def refusal(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def distinct(self) -> tuple[np.ndarray, list[str]]:
        """For each row an index into the column's different values, and those values as text."""
        codes, cells = pd.factorize(pd.Series(self.cells), use_na_sentinel=False)
        return codes, [str(cell).strip() for cell in cells]

    def numbers(self, decimal: str | None, what: str = "time") -> np.ndarray:
        """The cells as numbers, with NaN where one is missing. `decimal` is the user's choice of
        mark.
        """
        if isinstance(self.cells, np.ndarray):
            if self.cells.dtype == bool and len(self.cells):
                raise self.refusal(0, f"the {what} is true or false. Choose a column of numbers.")
            return self.cells.astype(float, copy=False)
        cells = [normalised(cell) for cell in self.cells]
        mark = decimal or self._decimal_mark(cells)
        numbers = np.full(len(cells), math.nan)
        for row, cell in enumerate(cells):
            if cell in MISSING:
                continue
            whole, _, rest = cell.partition(mark)
            if _GROUPED[_OTHER[mark]].fullmatch(whole):
                whole = whole.replace(_OTHER[mark], "")
            try:
                if not _NUMERIC.fullmatch(cell) or _OTHER[mark] in whole + rest:
                    raise ValueError
                numbers[row] = float(f"{whole}.{rest}" if mark in cell else whole)
            except ValueError:
                raise self.refusal(row, _fault(self.cells[row].strip(), mark, what)) from None
        return numbers

    def _decimal_mark(self, cells: list[str]) -> str:
        doubtful = None
        for row, cell in enumerate(cells):
            marks = [char for char in cell if char in ".,"]
            if not marks or not _NUMERIC.fullmatch(cell):
                continue
            if not _GROUPED[marks[-1]].fullmatch(cell):
                return marks[-1]
            if len(marks) > 1:
                return _OTHER[marks[-1]]
            if doubtful is None and marks[0] != (self.usual or "."):
                doubtful = row
        if doubtful is None:
            return self.usual or "."
        raise self.refusal(
            doubtful,
            f"{shown(self.cells[doubtful].strip())} could have a decimal mark or a thousands "
            "separator. Say which with --decimal point or --decimal comma.",
        )


def _fault(cell: str, mark: str, what: str) -> str:
    if looks_numeric(cell):
        return f'{shown(cell)} does not fit the decimal mark "{mark}". Use one mark throughout.'
    cure = " For a particle that never came, write NaN and give --cut-off." * (what == "time")
    return f"the {what} {shown(cell)} is not a number. Correct it.{cure}"


@dataclass(frozen=True)
class Table:
    """The columns' names, and a function that reads a column by its index.

    A column with no name has "". `header_warning` says why a header was not read word by word.
    """

    names: list[str]
    column: Callable[[int], Column]
    notes: tuple[str, ...] = ()
    header_warning: str = ""
    empty_rows: int = 0
