"""Tallies of samples, as a sampler gives them and as a shard stores them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fptsweep.model import Model
from fptsweep.statistics.binning.counting import tally_columns
from fptsweep.statistics.binning.tally import Tally
from fptsweep.sweep import interrupt
from fptsweep.sweep.storage.shards import Shard

# The tallies of shards that this process has just written, by the shard and the edges at which it
# was cut, and then by each range's later edge.
FreshTallies = dict[tuple[Shard, tuple[int, ...]], dict[int, Tally]]

_TALLIED = ("fpt", "absorbed", "entry", "leapover")


def tally_drawn(model: Model, samples: pd.DataFrame) -> Tally:
    """Tally samples as `draw` returns them."""
    columns = {name: samples[name].to_numpy() for name in _TALLIED if name in samples}
    walls = samples["wall"].array
    return tally_columns(columns, walls.codes == walls.categories.get_loc("right"), model.dt)


def tally_samples(model: Model, samples: pa.Table) -> Tally:
    """Tally samples as a shard stores them."""
    names = [name for name in _TALLIED if name in samples.column_names]
    columns = {name: samples[name].to_numpy() for name in names}
    return tally_columns(columns, _on_the_right(samples["wall"].combine_chunks()), model.dt)


def _on_the_right(walls: pa.DictionaryArray) -> np.ndarray:
    names = walls.dictionary.to_pylist()
    if "right" not in names:
        return np.zeros(len(walls), dtype=bool)
    return walls.indices.fill_null(-1).to_numpy() == names.index("right")


def ranges_between(edges: Sequence[int], first: int, stop: int) -> Iterator[tuple[int, slice]]:
    """Cut a block of the particles [first, stop) at `edges`. Each range comes with its later edge."""
    for begin, end in pairwise(edges):
        if max(begin, first) < min(end, stop):
            yield end, slice(max(begin - first, 0), end - first)


def tally_stored(
    model: Model, shard: Shard, file: pq.ParquetFile, edges: Sequence[int]
) -> Iterator[tuple[int, Tally]]:
    """Tally the shard's particles between successive `edges`. Each tally comes with its later edge."""
    stop = shard.first
    for group in range(file.num_row_groups):
        interrupt.check()
        first, stop = stop, stop + file.metadata.row_group(group).num_rows
        if first < edges[-1] and stop > edges[0]:
            # Every column is read, so that every page's checksum is checked.
            table = file.read_row_group(group, use_threads=False)
            for end, rows in ranges_between(edges, first, stop):
                yield end, tally_samples(model, table[rows])
