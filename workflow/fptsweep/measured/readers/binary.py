"""Files that are not plain text: compressed text, NumPy's arrays and workbooks."""

import bz2
import csv
import datetime
import gzip
import io
import lzma
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
import pandas as pd

from fptsweep.errors import InputError, shown
from fptsweep.measured.readers.cells import Column, Table, looks_numeric
from fptsweep.measured.readers.columns import ReadOptions
from fptsweep.measured.readers.delimited import MOST_SIDEWAYS_ROWS, SIDEWAYS

MAX_BYTES = 200_000_000  # once unpacked
MAX_LINES = 5_000_000  # of compressed text
MAX_CELLS = 10_000_000  # of a workbook
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


def _check_size(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"it holds more than {limit:,} {what}, the limit for this kind of file. Save the "
            "times as Parquet, which has none."
        )


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Turn a library's exception about a damaged file, which can be of any type, into a refusal."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0].rstrip(".")[:100]
        raise InputError(f"this {kind} is cut short or damaged ({cause}). Save it again.") from None


def unpacked(data: bytes) -> bytes:
    opener = next((opener for magic, opener in _OPENERS.items() if data.startswith(magic)), None)
    if opener is None:
        return data
    with _reading("compressed file"), opener(io.BytesIO(data)) as file:
        data = file.read(MAX_BYTES + 1)
    _check_size(len(data), MAX_BYTES, "bytes")
    _check_size(
        max(data.count(b"\n"), data.count(b"\r"), data.count(b",") / 10), MAX_LINES, "lines"
    )
    return data


def array_table(data: bytes) -> Table:
    """Read a .npy file that holds a list, a table either way up, or records with named fields."""
    formats, file = np.lib.format, io.BytesIO(data)
    with _reading(".npy file"):
        first = formats.read_magic(file) == (1, 0)
        shape, _, dtype = (
            formats.read_array_header_1_0 if first else formats.read_array_header_2_0
        )(file)
        if dtype.hasobject:
            raise InputError(
                "it holds Python objects, and loading those could run code. Save it with dtype=float."
            )
        _check_size(math.prod(shape) * max(dtype.itemsize, 1), MAX_BYTES, "bytes")
        array = np.atleast_1d(np.load(io.BytesIO(data), allow_pickle=False).squeeze())
    array = array.astype(array.dtype.newbyteorder("="))
    names, notes = list(array.dtype.names or ()), []
    if not array.size or array.ndim > 2 - bool(names) or any(dtype[name].shape for name in names):
        raise InputError(f"the array has the shape {shape}. Save one column of times, or a table.")
    if array.ndim == 2 and len(array) <= min(MOST_SIDEWAYS_ROWS, array.shape[1] - 1):
        array, notes = array.T, [SIDEWAYS]
    columns = [array[name] for name in names] or array.reshape(len(array), -1).T

    def column(place: int) -> Column:
        return Column.of_values(pd.Series(columns[place]), lambda row: f"index {row}")

    return Table(names or [""] * len(columns), column, tuple(notes))


def workbook_text(data: bytes, options: ReadOptions) -> tuple[str, str]:
    """A sheet as text with tabs between its cells, and a note that names it."""
    with _reading("workbook"), warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
        if not any(
            part.filename.startswith("xl/") and part.filename.endswith("workbook.xml")
            for part in parts
        ):
            if any(part.filename.endswith(".npy") for part in parts):
                raise InputError("this is a .npz archive. Save the one array with numpy.save.")
            raise InputError("this is an archive, but no .xlsx workbook. Save it as CSV or .xlsx.")
        _check_size(sum(part.file_size for part in parts), MAX_BYTES, "bytes")
        sheets = _sheets(data, options.decimal or ".")
    name = _chosen_sheet(sheets, options.sheet)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(sheets[name])
    return text.getvalue(), f"The sheet is {shown(name)}."


def _sheets(data: bytes, decimal: str) -> dict[str, list[list[str]]]:
    """Each sheet's cells as text.

    The workbook is read twice, for its values and for its formulas. Otherwise a formula with no
    saved value would look empty, as if its particle had never arrived.
    """
    from openpyxl import load_workbook

    def rows(sheet: Any) -> Any:
        sheet.reset_dimensions()  # some programs state a sheet's size wrongly
        return sheet.iter_rows()

    sheets: dict[str, list[list[str]]] = {}
    count = 0
    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        for sheet in values.worksheets:
            sheets[sheet.title] = lines = []
            for row, written in zip(rows(sheet), rows(formulas[sheet.title]), strict=True):
                _check_size(count := count + len(row) + 1, MAX_CELLS, "cells")
                cells = [_text(*pair, decimal) for pair in zip(row, written, strict=True)]
                lines.append(cells if any(cells) else [])
    return sheets


def _text(cell: Any, written: Any, decimal: str) -> str:
    value = cell.value
    if value is None:
        return "formula with no saved value" * (written.data_type == "f" and cell.data_type == "n")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    return " ".join(str(value).split())


def _chosen_sheet(sheets: dict[str, list[list[str]]], asked: str | None) -> str:
    names = list(sheets)
    if asked is None:
        filled = [n for n in names if any(looks_numeric(c) for row in sheets[n] for c in row)]
        if names and len(filled) <= 1:
            return (filled or names)[0]
    elif asked in sheets:
        return asked
    elif asked.isdecimal() and 1 <= int(asked) <= len(names):
        return names[int(asked) - 1]
    cause = "several sheets hold numbers" if asked is None else f"there is no sheet {shown(asked)}"
    raise InputError(f"{cause}. Choose by --sheet among {', '.join(map(shown, names))}.")
