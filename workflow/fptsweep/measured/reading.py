"""A user's file or a point's folder, as times and flags."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from fptsweep.errors import InputError
from fptsweep.measured.cells import Column
from fptsweep.measured.columns import Wanted
from fptsweep.measured.delimited import read_table
from fptsweep.sweep.shards import metadata_of, opened, stored_shards
from fptsweep.text import decoded

_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x93NUMPY", b"\x89HDF")


@dataclass(frozen=True)
class Measurements:
    """`dt` is the tick in fptsweep's own metadata, and `notes` say how the file was read."""

    times: np.ndarray
    absorbed: np.ndarray
    dt: float | None
    notes: list[str]


def read_measurements(path: Path, wanted: Wanted, decimal: str | None = None) -> Measurements:
    if path.is_dir():
        return _read_folder(path, wanted, decimal)
    try:
        with path.open("rb") as file:
            data = file.read(4)
            data += b"" if data == b"PAR1" else file.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if data == b"PAR1":
        return _read_parquet([path], wanted, decimal)
    text = "\0" if data.startswith(_NOT_TEXT) else decoded(data, fallback="cp1252").rstrip("\0")
    if "\0" in text:
        raise InputError("this is neither text nor Parquet. Save it as CSV.")
    table = read_table(text, wanted, decimal)
    chosen = wanted.choose(table.names)
    column = table.column(chosen.time)
    times = column.numbers(decimal, table.usual_decimal)
    absorbed = np.ones(len(times), dtype=bool)
    if chosen.flag is not None:
        absorbed = table.column(chosen.flag).truths() ^ chosen.flag_means_alive
    _check(times, absorbed, "line", column.lines)
    return Measurements(times, absorbed, None, [*table.notes, chosen.note])


def _read_folder(folder: Path, wanted: Wanted, decimal: str | None) -> Measurements:
    paths = sorted(path for path in folder.glob("[!._]*.parquet") if path.is_file())
    if not paths:
        raise InputError(
            "holds no Parquet files. Name a file, or one point's folder under results/samples."
        )
    return _read_parquet(paths, wanted, decimal, folder)


def _read_parquet(
    paths: list[Path], wanted: Wanted, decimal: str | None, folder: Path | None = None
) -> Measurements:
    times, flags, origins = [], [], {}
    for path in paths:
        with opened(path) as file:
            metadata, names = metadata_of(file, path) or {}, file.schema_arrow.names
            names = [name for name in names if not name.startswith("__index_level_")]
            chosen = wanted.choose(names)
            table = file.read([names[p] for p in (chosen.time, chosen.flag) if p is not None])
        origins[metadata.get("identity")] = path
        times.append(_numbers(table[names[chosen.time]], decimal))
        flags.append(np.ones(len(table), dtype=bool))
        if chosen.flag is not None:
            flags[-1] = _truths(table[names[chosen.flag]]) ^ chosen.flag_means_alive
        place = f"{path.name}, row" if folder else "row"
        _check(times[-1], flags[-1], place, range(1, len(table) + 1))
    if len(origins) > 1:
        first, second, *_ = origins.values()
        raise InputError(
            f"{first.name} and {second.name} are of different points. Move one out of the folder."
        )
    if folder and metadata:
        stored_shards(folder)  # refuses overlaps
    dt = (
        metadata["model"]["dt"]
        if metadata and names[chosen.time] in ("fpt", "fpt_embedded")
        else None
    )
    return Measurements(np.concatenate(times), np.concatenate(flags), dt, [chosen.note])


def _as_text(array: pa.ChunkedArray) -> Column:
    cells = ["" if cell is None else str(cell) for cell in array.to_pylist()]
    return Column(cells, list(range(1, len(cells) + 1)))


def _numbers(array: pa.ChunkedArray, decimal: str | None) -> np.ndarray:
    if pa.types.is_floating(array.type) or pa.types.is_integer(array.type):
        return array.cast(pa.float64(), safe=False).to_numpy()
    return _as_text(array).numbers(decimal, None)


def _truths(array: pa.ChunkedArray) -> np.ndarray:
    plain = pa.types.is_boolean(array.type) and not array.null_count
    return array.to_numpy() if plain else _as_text(array).truths()


def _check(times: np.ndarray, absorbed: np.ndarray, unit: str, numbers: Sequence[int]) -> None:
    faults = {
        "is missing": np.isnan(times),
        "is negative": times < 0,
        "is 0, and a first passage takes some time": times == 0,
        "is infinite, yet the particle is marked as absorbed": (times >= 1e300) & absorbed,
    }
    for cause, rows in faults.items():
        if rows.any():
            more = f" So it is in {rows.sum() - 1} more rows." * bool(rows.sum() > 1)
            raise InputError(
                f"{unit} {numbers[rows.argmax()]}: the time {cause}.{more} Correct it, or delete the row."
            )
