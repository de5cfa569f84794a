"""The tally job, the only reader of samples: it streams them into bins."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from itertools import accumulate
from operator import add

import pyarrow as pa
import pyarrow.parquet as pq

from fptsweep.errors import InputError
from fptsweep.statistics.binning.tally import Tally
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.plan import FitUnit, Slice
from fptsweep.sweep.storage.files import whole_file
from fptsweep.sweep.storage.shards import Shard, opened, verify
from fptsweep.sweep.storage.tally_rows import as_cells, from_cells, particles_in, tally_samples

# A point's folder name, and the particle at which a stretch of it ends.
Tallies = dict[tuple[str, int], Tally]


def tally_shards(tasks: list[tuple[Slice, Shard]], threads: int, output: str) -> None:
    totals: Tallies = {}
    with ThreadPoolExecutor(threads) as pool:
        for parts in pool.map(lambda task: _summed(_tally_shard(*task)), tasks):
            _summed(parts.items(), totals)
    _write(totals, output)


def _summed(parts: Iterable[tuple[tuple[str, int], Tally]], into: Tallies | None = None) -> Tallies:
    totals = {} if into is None else into
    for key, tally in parts:
        totals[key] = totals[key] + tally if key in totals else tally
    return totals


def _tally_shard(piece: Slice, shard: Shard) -> Iterator[tuple[tuple[str, int], Tally]]:
    ends, stop = (*piece.cuts, piece.stop), shard.first
    with opened(shard.path) as file:
        verify(piece.point, shard, file)
        for group in range(file.num_row_groups):
            interrupt.check()
            first, stop = stop, stop + file.metadata.row_group(group).num_rows
            begin, end = max(first, piece.first), min(stop, piece.stop)
            if begin >= end:
                continue
            # Every column is read, so that every page's checksum is checked.
            table = file.read_row_group(group, use_threads=False)
            while begin < end:
                cut = ends[bisect_right(ends, begin)]
                part = table[begin - first : min(cut, end) - first]
                yield (piece.point.name, cut), tally_samples(piece.point.model, part)
                begin = cut


def _write(tallies: Tallies, output: str) -> None:
    table = pa.Table.from_pylist(
        [{"point": name, "stop": stop} | as_cells(tally) for (name, stop), tally in tallies.items()]
    )
    with whole_file(output) as partial:
        pq.write_table(table, partial, row_group_size=64, use_dictionary=False)


def read_tallies(paths: Iterable[str], subjects: list[FitUnit]) -> Tallies:
    """For each subject and count n, the tally of its first n particles at each seed."""
    names = sorted({point.name for subject in subjects for point in subject.points})
    stretches: dict[str, dict[int, Tally]] = defaultdict(dict)
    for path in paths:
        table = pq.read_table(path, filters=[("point", "in", names)], use_threads=False)
        for row in table.to_pandas(use_threads=False).to_dict("records"):
            stretches[row["point"]][row["stop"]] = from_cells(row)
    nested: Tallies = {}
    for name in names:
        stops = sorted(stretches[name])
        for stop, total in zip(stops, accumulate(stretches[name][s] for s in stops), strict=True):
            nested[name, stop] = total
    wanted: Tallies = {}
    for subject in subjects:
        for count in subject.sampled_counts:
            total = reduce(add, (nested[point.name, count] for point in subject.points))
            if particles_in(total) != count * len(subject.points):
                raise InputError(
                    f"the tallies of {subject.point.name} do not hold its particles. "
                    "Delete results/work, which holds no samples, and run again."
                )
            wanted[subject.name, count] = total
    return wanted
