"""The counts that stand in for particles beyond `keep`. docs/reference/workflow.md states their format.

A count file holds the tally of a range of particles, and is named as their shard would be. It
cannot be split, so a row that ends inside one gets files of its own, which overlap it.
"""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import SUMS, Binned, Late, Tally, low_edge
from fptsweep.sweep.storage.files import whole_file
from fptsweep.sweep.storage.shards import (
    COUNTS_KEY,
    Shard,
    check_description,
    damaged,
    description,
    metadata_of,
    opened,
)

# A change to the tally's bins or sums makes a new format, and this one must then still be read.
FORMAT_VERSION = 1
_WALLS = ("left", "right")
_SUMS = ("count", "sum", "sum_of_squares", "odd")
_SCHEMA = pa.schema(
    pa.field(name, kind, nullable=False)
    for name, kind in {
        "event": pa.string(),
        "bin": pa.int32(),
        "high": pa.float64(),
        "count": pa.int64(),
        "sum": pa.float64(),
        "sum_of_squares": pa.float64(),
        "odd": pa.int64(),
    }.items()
)
_OPTIONS = {
    "compression": "zstd",
    "use_dictionary": False,
    "column_encoding": {"bin": "DELTA_BINARY_PACKED"}
    | dict.fromkeys(["high", *_SUMS], "BYTE_STREAM_SPLIT"),
    "write_statistics": False,
    "write_page_checksum": True,
    "store_schema": False,
}


class CountFile(Shard):
    """The counts of the particles [first, stop)."""


def write_counts(point: Point, target: Shard, tally: Tally, revision: int, staging: Path) -> None:
    """Write a count file. `revision` is that of the sampler which drew the particles."""
    metadata = description(point, target) | {
        "format_version": FORMAT_VERSION,
        "sampler_revision": revision,
    }
    with (
        whole_file(target.path, staging) as partial,
        pq.ParquetWriter(partial, _SCHEMA, **_OPTIONS) as writer,
    ):
        writer.write_table(_as_table(tally))
        writer.add_key_value_metadata({COUNTS_KEY: json.dumps(metadata)})


def verify_counts(point: Point, stored: Shard, file: pq.ParquetFile) -> None:
    """Refuse a count file that is not what its name says."""
    metadata = metadata_of(file, stored.path, COUNTS_KEY, FORMAT_VERSION)
    check_description(point, stored, metadata if file.schema_arrow == _SCHEMA else None)


def read_counts(point: Point, stored: Shard) -> Tally:
    """Read a count file, and refuse it if it is damaged."""
    with opened(stored.path) as file:
        verify_counts(point, stored, file)
        table = file.read(use_threads=False)
        if table.num_rows != file.metadata.num_rows:
            raise damaged(stored.path, "some of its rows are missing")
    tally = _from_table(table)
    if tally.particles != stored.stop - stored.first:
        raise damaged(stored.path, "its counts do not add up")
    return tally


def _as_table(tally: Tally) -> pa.Table:
    """Make one row for each event and bin that has a particle."""
    late = tally.late
    events = {wall: Binned(tally.first, tally.sums[:, i]) for i, wall in enumerate(_WALLS)} | {
        "alive": Binned(-1, np.array([tally.alive])),
        "late": Binned(-1, np.array([late.particles])),
        "late_entry": late.entries,
        "late_arrival": late.arrivals,
        "leapover": tally.leapovers,
    }
    tables = []
    for event, binned in events.items():
        given = np.atleast_2d(binned.values)
        filled = np.flatnonzero(given[0])
        sums = np.zeros((SUMS, len(filled)))
        sums[: len(given)] = given[:, filled]
        bins = binned.first + filled
        columns = [[event] * len(bins), bins, low_edge(bins + 1), *sums]
        tables.append(pa.table(columns, names=_SCHEMA.names).cast(_SCHEMA))
    return pa.concat_tables(tables).combine_chunks()


def _from_table(table: pa.Table) -> Tally:
    events, bins = table["event"].to_numpy(), table["bin"].to_numpy()
    sums = np.array([table[name].to_numpy() for name in _SUMS], dtype=float)

    def binned(*names: str) -> Binned:
        """Gather the sums of these events, by event and bin."""
        used = bins[np.isin(events, names)]
        first, stop = (int(used.min()), int(used.max()) + 1) if len(used) else (0, 0)
        values = np.zeros((SUMS, len(names), stop - first))
        for i, name in enumerate(names):
            values[:, i, bins[events == name] - first] = sums[:, events == name]
        return Binned(first, values)

    def counted(name: str) -> Binned:
        found = binned(name)
        return Binned(found.first, found.values[0, 0])

    arrivals = binned(*_WALLS)
    late = Late(counted("late").total, counted("late_entry"), counted("late_arrival"))
    return Tally(arrivals.first, arrivals.values, counted("alive").total, late, counted("leapover"))
