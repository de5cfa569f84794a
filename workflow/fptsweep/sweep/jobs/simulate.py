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
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.estimates import file_seconds
from fptsweep.sweep.planning.missing import Stored
from fptsweep.sweep.planning.plan import Slice
from fptsweep.sweep.storage.counts import CountFile, write_counts
from fptsweep.sweep.storage.files import Layout, write_text
from fptsweep.sweep.storage.sample_tallies import tally_drawn, tally_stored
from fptsweep.sweep.storage.shards import Shard, opened, verify, write_shard

ROW_GROUP = 2**19

_sampler = lru_cache(maxsize=8)(sampler_of)


def simulate_slices(
    batch: list[Slice], layout: Layout, threads: int, log: str, done: Callable[[float], None]
) -> None:
    """A point that fails does not stop the others. It is named once they are done.

    `done` is told the planned seconds of each finished file.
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

    def fill(point: Point, file: Shard, source: Shard | None) -> str:
        if point in failures or interrupt.happened.is_set():
            return f"skipped {file.path}"
        try:
            staging = layout.staging(file.folder)
            if source:
                _count_stored(point, file, source, layout)
            elif isinstance(file, CountFile):
                tally = reduce(add, (tally_drawn(point.model, b) for b in blocks(point, file)))
                write_counts(point, file, tally, point.model.kind.revision, staging)
            else:
                write_shard(point, file, blocks(point, file), staging)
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


def _tasks(piece: Slice, layout: Layout) -> Iterator[tuple[float, Point, Shard, Shard | None]]:
    """For each missing file: its seconds, its point, itself, and the shard to count it from."""
    _remove_half_written(layout, piece)
    missing = Stored(piece.point, layout).missing(piece)
    sources: dict[Shard, Shard | None] = dict.fromkeys([*missing.shards, *missing.counts])
    for file, source in [*sources.items(), *missing.counts_of_stored.items()]:
        yield file_seconds(piece, missing, file), piece.point, file, source


def _count_stored(point: Point, target: Shard, source: Shard, layout: Layout) -> None:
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
