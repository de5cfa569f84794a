"""The simulate job: fill whatever its slices lack.

Shards are not the job's declared outputs. Snakemake deletes those before a rerun and after a
failure, and a finished shard must outlive both.
"""

import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import lru_cache

from fptsweep.errors import InputError
from fptsweep.model.point import Point
from fptsweep.sampling.block import Sampler
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.plan import Slice
from fptsweep.sweep.storage.files import Layout, write_text
from fptsweep.sweep.storage.shards import Shard, gaps, stored_shards, write_shard

ROW_GROUP = 2**19


def simulate_slices(
    batch: list[Slice], layout: Layout, threads: int, log: str, done: Callable[[float], None]
) -> None:
    """A point that fails does not stop the others. It is named once they are done.

    `done` is told the planned seconds of each finished shard.
    """
    tasks = [(piece, shard) for piece in batch for shard in _missing(piece, layout)]
    tasks.sort(key=lambda task: -_seconds(*task))  # long ones first, so that the cores end together
    failures: dict[Point, str] = {}
    lines, building = [], {piece.point: threading.Lock() for piece in batch}

    def fill(point: Point, shard: Shard) -> str:
        if point in failures or interrupt.happened.is_set():
            return f"skipped {shard.path}"
        try:
            with building[point]:
                sampler = _sampler(point)
            starts = range(shard.first, shard.stop, ROW_GROUP)
            blocks = (draw(point, sampler, s, min(ROW_GROUP, shard.stop - s)) for s in starts)
            write_shard(point, shard, blocks, layout.staging(point))
        except Exception as error:
            failures[point] = str(error) if isinstance(error, InputError) else repr(error)
            detail = failures[point] if isinstance(error, InputError) else traceback.format_exc()
            return f"FAILED at {point}: {detail}"
        return f"wrote {shard.path}"

    pool = ThreadPoolExecutor(threads)
    try:
        futures = {
            pool.submit(fill, piece.point, shard): _seconds(piece, shard) for piece, shard in tasks
        }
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


@lru_cache(maxsize=8)
def _sampler(point: Point) -> Sampler:
    return sampler_of(point)


def _seconds(piece: Slice, shard: Shard) -> float:
    return piece.drawing_seconds(shard.stop - shard.first)


def _missing(piece: Slice, layout: Layout) -> Iterator[Shard]:
    folder, size = layout.samples(piece.point), piece.shard_size
    _sweep_up(layout, piece)
    for first, stop in gaps(stored_shards(folder), piece.first, piece.stop):
        for start in range(first - first % size, stop, size):
            yield Shard(max(start, first), min(start + size, stop), folder)


def _sweep_up(layout: Layout, piece: Slice) -> None:
    """Remove what a killed job left half written in this slice."""
    for first, path in layout.half_written(piece.point):
        if piece.first <= first < piece.stop:
            with suppress(OSError):
                path.unlink()
