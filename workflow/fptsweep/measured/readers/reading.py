"""A user's file or a point's folder, as times and flags. Its first bytes tell its kind."""

from dataclasses import replace
from pathlib import Path

from fptsweep.errors import InputError
from fptsweep.measured.readers import binary
from fptsweep.measured.readers.cells import Table
from fptsweep.measured.readers.columns import ReadOptions
from fptsweep.measured.readers.delimited import read_table
from fptsweep.measured.readers.extraction import measurements_of
from fptsweep.measured.readers.measurements import Measurements
from fptsweep.measured.readers.samples import read_folder, read_parquet
from fptsweep.text import decoded

_PARQUET, _NUMPY, _ZIP = b"PAR1", b"\x93NUMPY", b"PK\x03\x04"
_NOT_READ = {
    (b"\xd0\xcf\x11\xe0",): "an .xls or password-protected workbook",
    (b"\x89HDF",): "an HDF5 file",
    (b"MATLAB ",): "a MATLAB file",
    (b"X\n\0\0", b"RDX"): "one of R's own files",
    (b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, and loading one could run code",
    (_PARQUET,): "a compressed Parquet file",
}


def read_measurements(path: Path, options: ReadOptions) -> Measurements:
    if path.is_dir():
        return read_folder(path, options)
    try:
        with path.open("rb") as file:
            data = file.read(4)
            if data != _PARQUET:  # an array or a workbook over the limit is refused unread
                data += file.read(2 * binary.MAX_BYTES if data in (_NUMPY[:4], _ZIP) else -1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if data == _PARQUET:
        return read_parquet([path], options)
    return measurements_of(_table(binary.unpacked(data), options), options)


def _table(data: bytes, options: ReadOptions) -> Table:
    if data.startswith(_ZIP):
        text, note = binary.workbook_text(data, options)
        table = read_table(text, options, "row")
        return replace(table, notes=(note, *table.notes))
    if options.sheet is not None:
        raise InputError("this is no .xlsx workbook, and has no sheets. Leave out --sheet.")
    if data.startswith(_NUMPY):
        return binary.array_table(data)
    kind = next((kind for magic, kind in _NOT_READ.items() if data.startswith(magic)), None)
    text = "\0" if kind else decoded(data, fallback="cp1252").rstrip("\0")
    if "\0" in text:
        raise InputError(
            f"this is {kind or 'not text, nor any kind of file that is read'}. Save it as CSV."
        )
    return read_table(text, options)
