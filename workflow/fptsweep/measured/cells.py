"""Columns of text as numbers and truth values, in the ways that spreadsheets write them."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from fptsweep.errors import InputError, shown

_TRUE = ("true", "t", "yes", "y", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar")
_FALSE = ("false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", "onwaar")
_TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
_BIT = re.compile(r"\+?([01])([.,]0*)?(e[+-]?0+)?")
_SPACERS = re.compile(r"(?<=\d)[ '’\xa0\u202f\u2009](?=\d{3}(?!\d))")
_NUMERIC = re.compile(r"[+-]?(inf(inity)?|[\d.,]*\d[\d.,]*(e[+-]?\d+)?)")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "?")


def tidy(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return _SPACERS.sub("", cell.strip().lstrip("'").replace("\N{MINUS SIGN}", "-")).lower()


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(tidy(cell)))


@dataclass(frozen=True)
class Column:
    cells: list[str]
    lines: list[int]

    def refusal(self, row: int, cause: str) -> InputError:
        return InputError(f"line {self.lines[row]}: {cause}")

    def numbers(self, decimal: str | None, usual: str | None) -> np.ndarray:
        """`decimal` is the user's choice of mark, and `usual` the one that the delimiter suggests."""
        cells = [tidy(cell) for cell in self.cells]
        mark = decimal or self._decimal_mark(cells, usual)
        numbers = np.empty(len(cells))
        for row, cell in enumerate(cells):
            whole, _, rest = cell.partition(mark)
            if _GROUPED[_OTHER[mark]].fullmatch(whole):
                whole = whole.replace(_OTHER[mark], "")
            try:
                if not _NUMERIC.fullmatch(cell) or _OTHER[mark] in whole + rest:
                    raise ValueError
                numbers[row] = float(f"{whole}.{rest}" if mark in cell else whole)
            except ValueError:
                raise self.refusal(row, self._fault(row, mark)) from None
        return numbers

    def _fault(self, row: int, mark: str) -> str:
        cell = self.cells[row].strip()
        if cell.lower() in MISSING:
            return "the time is missing. Fill it in, or delete the row."
        if looks_numeric(cell):
            return f'{shown(cell)} does not fit the decimal mark "{mark}". Use one mark throughout.'
        return f"the time {shown(cell)} is not a number. Correct it, or delete the row."

    def _decimal_mark(self, cells: list[str], usual: str | None) -> str:
        doubtful = None
        for row, cell in enumerate(cells):
            marks = [char for char in cell if char in ".,"]
            if not marks or not _NUMERIC.fullmatch(cell):
                continue
            if not _GROUPED[marks[-1]].fullmatch(cell):
                return marks[-1]
            if len(marks) > 1:
                return _OTHER[marks[-1]]
            if doubtful is None and marks[0] != (usual or "."):
                doubtful = row
        if doubtful is None:
            return usual or "."
        raise self.refusal(
            doubtful,
            f"{shown(self.cells[doubtful].strip())} could have a decimal mark or a thousands "
            "separator. Say which with --decimal point or --decimal comma.",
        )

    def truths(self) -> np.ndarray:
        known = {}
        for cell in set(self.cells):
            bit = _BIT.fullmatch(tidy(cell))
            known[cell] = bit[1] == "1" if bit else _TRUTH.get(tidy(cell))
        for row, cell in enumerate(self.cells):
            if known[cell] is None:
                found = f"is {shown(cell.strip())}" if cell.strip() else "is missing"
                raise self.refusal(
                    row, f"whether it was absorbed {found}. Write true or false, yes or no, 1 or 0."
                )
        return np.array([known[cell] for cell in self.cells], dtype=bool)
