"""The tally job's file, with a row for each range of particles. Any run can make it again."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import accumulate
from operator import add
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from fptsweep.errors import InputError
from fptsweep.statistics.binning.tally import SUMS, Binned, Late, Tally
from fptsweep.sweep.planning.plan import FitUnit
from fptsweep.sweep.storage.files import whole_file

# By a point's folder name, and the particle at which a range of it ends.
Tallies = dict[tuple[str, int], Tally]

_BINNED = ("entries", "arrivals", "leapovers")


def as_cells(tally: Tally) -> dict[str, Any]:
    """Flatten a tally into the cells of one row."""
    late = tally.late
    cells = {"alive": tally.alive, "first_bin": tally.first, "sums": tally.sums.ravel()}
    for name, binned in zip(_BINNED, (late.entries, late.arrivals, tally.leapovers), strict=True):
        cells |= {f"{name}_first_bin": binned.first, name: binned.values}
    return cells | {"late": late.particles}


def from_cells(cells: dict[str, Any]) -> Tally:
    entries, arrivals, leapovers = (Binned(cells[f"{n}_first_bin"], cells[n]) for n in _BINNED)
    late = Late(cells["late"], entries, arrivals)
    sums = cells["sums"].reshape(SUMS, 2, -1)
    return Tally(cells["first_bin"], sums, cells["alive"], late, leapovers)


def write_tallies(tallies: Tallies, output: str) -> None:
    table = pa.Table.from_pylist(
        [{"point": name, "stop": stop} | as_cells(tally) for (name, stop), tally in tallies.items()]
    )
    with whole_file(output) as partial:
        pq.write_table(table, partial, row_group_size=64, use_dictionary=False)


def read_tallies(paths: Iterable[str], units: list[FitUnit]) -> Tallies:
    """For each unit and count n, add up the tallies of the first n particles of its seeds."""
    names = sorted({point.name for unit in units for point in unit.points})
    ranges: dict[str, dict[int, Tally]] = defaultdict(dict)
    for path in paths:
        table = pq.read_table(path, filters=[("point", "in", names)], use_threads=False)
        for row in table.to_pandas(use_threads=False).to_dict("records"):
            ranges[row["point"]][row["stop"]] = from_cells(row)
    nested: Tallies = {}
    for name in names:
        stops = sorted(ranges[name])
        for stop, total in zip(stops, accumulate(ranges[name][s] for s in stops), strict=True):
            nested[name, stop] = total
    wanted: Tallies = {}
    for unit in units:
        for count in unit.sampled_counts:
            total = reduce(add, (nested[point.name, count] for point in unit.points))
            if total.particles != count * len(unit.points):
                raise InputError(
                    f"the tallies of {unit.point.name} do not hold its particles. "
                    "Delete results/work, which holds no samples, and run again."
                )
            wanted[unit.name, count] = total
    return wanted
