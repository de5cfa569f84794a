"""The tally job: it streams samples into bins, and adds the stored counts of the other particles."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from fptsweep.statistics.binning.tally import Tally
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.plan import Slice
from fptsweep.sweep.storage.counts import CountFile, read_counts
from fptsweep.sweep.storage.sample_tallies import FreshTallies, tally_stored
from fptsweep.sweep.storage.shards import Shard, opened, verify
from fptsweep.sweep.storage.tally_file import Tallies, write_tallies

Part = tuple[tuple[str, int], Tally]


def tally_shards(
    tasks: list[tuple[Slice, Shard]], threads: int, output: str, fresh: FreshTallies | None = None
) -> None:
    """Write the tallies of these files. A shard whose tallies are in `fresh` is not read again."""

    def tallies_of(task: tuple[Slice, Shard]) -> Tallies:
        return _summed(_tally_file(*task, fresh or {}), {})

    totals: Tallies = {}
    with ThreadPoolExecutor(threads) as pool:
        for parts in pool.map(tallies_of, tasks):
            _summed(parts.items(), totals)
    write_tallies(totals, output)


def _summed(parts: Iterable[Part], totals: Tallies) -> Tallies:
    for key, tally in parts:
        totals[key] = totals[key] + tally if key in totals else tally
    return totals


def _tally_file(piece: Slice, stored: Shard, fresh: FreshTallies) -> Iterator[Part]:
    point = piece.point

    def key(stop: int) -> tuple[str, int]:
        return point.name, piece.edges[bisect_left(piece.edges, stop)]

    interrupt.check()
    if isinstance(stored, CountFile):
        yield key(stored.stop), read_counts(point, stored)
        return
    with opened(stored.path) as file:
        verify(point, stored, file)
        edges = piece.sample_edges
        known = fresh.pop((stored, edges), {})
        for stop, tally in known.items() or tally_stored(point.model, stored, file, edges):
            yield key(stop), tally
