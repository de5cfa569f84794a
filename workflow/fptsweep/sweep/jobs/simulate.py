"""The simulate job: write the shards and count files that its slices lack.

They are not the job's declared outputs. Snakemake deletes those before a rerun and after a
failure, and a finished file must outlive both.
"""

import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import lru_cache, reduce
from operator import add

import pandas as pd

from fptsweep.errors import InputError
from fptsweep.model.point import Point
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.statistics.binning.tally import Tally
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.estimates import file_seconds
from fptsweep.sweep.planning.missing import Stored
from fptsweep.sweep.planning.plan import Slice
from fptsweep.sweep.storage.counts import CountFile, write_counts
from fptsweep.sweep.storage.files import Layout, write_text
from fptsweep.sweep.storage.sample_tallies import (
    FreshTallies,
    ranges_between,
    tally_drawn,
    tally_stored,
)
from fptsweep.sweep.storage.shards import Shard, opened, verify, write_shard

ROW_GROUP = 2**19

_sampler = lru_cache(maxsize=8)(sampler_of)


def simulate_slices(
    batch: list[Slice],
    layout: Layout,
    threads: int,
    log: str,
    done: Callable[[float], None],
    fresh: FreshTallies | None = None,
) -> None:
    """Write the missing files. A point that fails does not stop the others, and is named at the end.

    `done` is told the planned seconds of each finished file. If `fresh` is given, it receives each
    new shard's tallies, which cost a fifth as much now as they would from the disk.
    """
    tasks = [task for piece in batch for task in _tasks(piece, layout)]
    tasks.sort(key=lambda task: -task[0])  # long ones first, so that the cores end together
    failures: dict[Point, str] = {}
    lines, building = [], {piece.point: threading.Lock() for piece in batch}

    def blocks(point: Point, file: Shard) -> Iterator[pd.DataFrame]:
        with building[point]:
            sampler = _sampler(point)
        for first in range(file.first, file.stop, ROW_GROUP):
            yield draw(point, sampler, first, min(ROW_GROUP, file.stop - first))

    def fill(piece: Slice, file: Shard, source: Shard | None) -> str:
        point = piece.point
        if point in failures or interrupt.happened.is_set():
            return f"skipped {file.path}"
        try:
            staging, drawn = layout.staging(file.folder), blocks(point, file)
            if source:
                _count_stored(point, file, source, layout)
            elif isinstance(file, CountFile):
                tally = reduce(add, (tally_drawn(point.model, block) for block in drawn))
                write_counts(point, file, tally, point.model.kind.revision, staging)
            elif fresh is None:
                write_shard(point, file, drawn, staging)
            else:
                tallies: dict[int, Tally] = {}
                write_shard(point, file, (_tallied(piece, b, tallies) for b in drawn), staging)
                fresh[file, piece.sample_edges] = tallies
        except Exception as error:
            failures[point] = str(error) if isinstance(error, InputError) else repr(error)
            detail = failures[point] if isinstance(error, InputError) else traceback.format_exc()
            return f"FAILED at {point}: {detail}"
        return f"wrote {file.path}"

    pool = ThreadPoolExecutor(threads)
    try:
        futures = {pool.submit(fill, *task[1:]): task[0] for task in tasks}
        for future in as_completed(futures):
            lines.append(future.result())
            done(futures[future])
    finally:
        pool.shutdown(cancel_futures=True)
        with suppress(InputError):  # on a full disk the failure below says more
            write_text(log, "".join(line + "\n" for line in lines))
    interrupt.check()
    if failures:
        named = [f"The point {point} failed: {cause}" for point, cause in failures.items()]
        rest = (
            f"{len(failures)} of this job's {len(batch)} points failed, and the rest are stored. "
        )
        raise InputError("\n".join([*named[:10], rest * (len(batch) > 1) + f"The log is {log}."]))


def _tasks(piece: Slice, layout: Layout) -> Iterator[tuple[float, Slice, Shard, Shard | None]]:
    """Yield each missing file with its seconds, its slice, and any shard that holds its particles."""
    _remove_half_written(layout, piece)
    missing = Stored(piece.point, layout).missing(piece)
    sources: dict[Shard, Shard | None] = dict.fromkeys([*missing.shards, *missing.counts])
    for file, source in [*sources.items(), *missing.counts_of_stored.items()]:
        yield file_seconds(piece, missing, file), piece, file, source


def _tallied(piece: Slice, block: pd.DataFrame, tallies: dict[int, Tally]) -> pd.DataFrame:
    """Add the block to the tallies of the slice's ranges, and return it."""
    first = int(block["particle"].iloc[0])
    for end, rows in ranges_between(piece.sample_edges, first, first + len(block)):
        tally = tally_drawn(piece.point.model, block.iloc[rows])
        tallies[end] = tallies[end] + tally if end in tallies else tally
    return block


def _count_stored(point: Point, target: Shard, source: Shard, layout: Layout) -> None:
    """Write a count file from particles that are already stored as samples."""
    with opened(source.path) as file:
        revision = verify(point, source, file)
        parts = tally_stored(point.model, source, file, (target.first, target.stop))
        tally = reduce(add, (part for _, part in parts))
    write_counts(point, target, tally, revision, layout.staging(target.folder))


def _remove_half_written(layout: Layout, piece: Slice) -> None:
    """Remove what a killed job left unfinished in this slice."""
    for folder in (layout.samples(piece.point), layout.counts(piece.point)):
        for first, path in layout.half_written(folder):
            if piece.first <= first < piece.stop:
                with suppress(OSError):
                    path.unlink()
