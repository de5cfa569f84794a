"""A point's stored samples: Parquet files named after the particles they hold."""

import json
import math
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.sweep.storage.files import whole_file, write_behind
from fptsweep.version import __version__

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
METADATA_KEY, COUNTS_KEY = b"fptsweep", b"fptsweep_counts"
_NAME = re.compile(r"(\d{14})-(\d{14})\.parquet")
_MOVE = "Move it out of the folder and run again: what is then missing is simulated anew."


@dataclass(frozen=True, order=True)
class Shard:
    """The particles [first, stop)."""

    first: int
    stop: int
    folder: Path

    @property
    def particles(self) -> int:
        return self.stop - self.first

    @property
    def path(self) -> Path:
        return self.folder / f"{self.first:014d}-{self.stop:014d}.parquet"


def shard_at(path: Path) -> Shard | None:
    match = _NAME.fullmatch(path.name)
    first, stop = map(int, match.groups()) if match else (0, 0)
    return Shard(first, stop, path.parent) if first < stop else None


def listed_shards(folder: Path) -> tuple[list[Shard], list[str]]:
    """List the folder's shards in order, without opening them, and a message for each other file."""
    try:
        names = [path.name for path in folder.iterdir() if not path.name.startswith((".", "_"))]
    except (FileNotFoundError, NotADirectoryError):
        return [], []
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}. Make it readable.") from None
    shards, problems = [], []
    for name in sorted(names):
        if shard := shard_at(folder / name):
            shards.append(shard)
        else:
            problems.append(f"{folder / name} is not a shard of this point. {_MOVE}")
    return shards, problems


def overlaps(shards: list[Shard]) -> Iterator[str]:
    furthest = None
    for shard in shards:
        if furthest and shard.first < furthest.stop:
            yield (
                f"{furthest.path} and {shard.path} overlap, and no particle may count twice. "
                "Move the smaller one out of the folder and run again."
            )
        if not furthest or shard.stop > furthest.stop:
            furthest = shard


def stored_shards(folder: Path) -> list[Shard]:
    """List the folder's shards in order. Other files and overlaps are refused."""
    shards, other_files = listed_shards(folder)
    if problems := [*other_files, *overlaps(shards)]:
        raise InputError("\n".join(problems))
    return shards


def gaps(shards: list[Shard], first: int, stop: int) -> Iterator[tuple[int, int]]:
    """Yield the ranges of [first, stop) that no shard holds."""
    for shard in shards:
        if first < min(shard.first, stop):
            yield first, min(shard.first, stop)
        first = max(first, shard.stop)
    if first < stop:
        yield first, stop


def holding(folder: Path, first: int, stop: int) -> list[Shard]:
    """List the shards that hold the particles [first, stop), which must all be there."""
    shards = stored_shards(folder)
    if gap := next(gaps(shards, first, stop), None):
        raise InputError(f"{folder} lacks the particles {gap[0]} to {gap[1]}. Run the study again.")
    return [shard for shard in shards if shard.first < stop and shard.stop > first]


def description(point: Point, shard: Shard) -> dict[str, Any]:
    """Make the metadata of a shard or count file."""
    kind = point.model.kind
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "sampler": kind.name,
        "sampler_revision": kind.revision,
        "model": asdict(point.model),
        "t_max": point.t_max if math.isfinite(point.t_max) else None,
        "seed": point.seed,
        "identity": point.identity,
        "first": shard.first,
        "stop": shard.stop,
    }


def sample_fields(model: Model) -> list[pa.Field]:
    types = {
        "particle": pa.int64(),
        "absorbed": pa.bool_(),
        "wall": pa.dictionary(pa.int8(), pa.string()),
    }
    # A column that cannot be null is written and read faster.
    return [
        pa.field(name, types.get(name, pa.float64()), nullable=name in ("wall", "leapover"))
        for name in model.kind.sample_columns
    ]


def write_shard(
    point: Point, shard: Shard, blocks: Iterable["pd.DataFrame"], staging: Path
) -> None:
    """Write the blocks as the row groups of a shard, which appears whole or not at all."""
    fields = sample_fields(point.model)
    schema = pa.schema(fields, {METADATA_KEY: json.dumps(description(point, shard))})
    options = {
        "compression": {"particle": "zstd"},
        "use_dictionary": ["wall", "fpt"] if point.model.dt else ["wall"],
        "column_encoding": {"particle": "DELTA_BINARY_PACKED"},
        "write_statistics": ["particle"],
        "write_page_checksum": True,
        "write_batch_size": 2**13,
    }
    with (
        whole_file(shard.path, staging) as partial,
        pq.ParquetWriter(partial, schema, **options) as writer,
    ):
        for block in blocks:
            arrays = [pa.array(block[f.name], type=f.type, from_pandas=f.nullable) for f in fields]
            writer.write_table(pa.Table.from_arrays(arrays, schema=schema))
            write_behind(partial)


@contextmanager
def opened(path: Path) -> Iterator[pq.ParquetFile]:
    """Open a Parquet file with its checksums. A failure becomes a refusal that names the file."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            yield file
    except (OSError, UnicodeDecodeError, pa.ArrowException) as error:
        if number := getattr(error, "errno", None):  # the system's refusal, not the file's content
            raise InputError(
                f"cannot read {path}: {os.strerror(number)}. The shard may well be whole: make it "
                "readable, and run again."
            ) from None
        raise damaged(path, str(error).splitlines()[0].rstrip(".")) from None


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is truncated or damaged ({cause}). {_MOVE}")


def metadata_of(
    file: pq.ParquetFile, path: Path, key: bytes = METADATA_KEY, newest: int = FORMAT_VERSION
) -> dict[str, Any] | None:
    """Read a file's metadata, or return None if fptsweep did not write it."""
    found = file.metadata.metadata or {}
    if key != COUNTS_KEY and COUNTS_KEY in found:
        raise InputError(
            f"{path} holds counts, and no samples. It belongs under results/counts, and the "
            "samples that were kept are under results/samples."
        )
    try:
        metadata = json.loads(found[key])
        version = int(metadata["format_version"])
    except (KeyError, TypeError, ValueError):
        return None
    if version > newest:
        raise InputError(
            f"{path} has format version {version}, written by fptsweep "
            f"{metadata.get('package_version')}. This is {__version__}, which reads up to format "
            f"{newest}. Upgrade fptsweep."
        )
    return metadata


def verify(point: Point, shard: Shard, file: pq.ParquetFile) -> int:
    """Refuse a shard that is not what its name says. Returns the revision of its sampler."""
    metadata = metadata_of(file, shard.path)
    whole = file.metadata.num_rows == shard.particles
    return check_description(point, shard, metadata if whole else None)


def check_description(point: Point, shard: Shard, metadata: dict[str, Any] | None) -> int:
    """Refuse a file of another point or range, or of a wrong sampler. Return its revision."""
    metadata = metadata or {}
    found = [metadata.get(key) for key in ("identity", "first", "stop")]
    if found != [point.identity, shard.first, shard.stop]:
        raise InputError(
            f"{shard.path} is foreign: it does not hold the point and particles that its name "
            f"says. {_MOVE}"
        )
    revision = metadata.get("sampler_revision", 1)
    if cause := point.model.kind.retracted(point.model, revision):
        raise InputError(
            f"{shard.path} was drawn by revision {revision} of its sampler, which is known to be "
            f"wrong: {cause} {_MOVE}"
        )
    return revision
