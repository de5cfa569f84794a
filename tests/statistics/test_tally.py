"""The arithmetic of tallies and life tables, against counts made particle by particle."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fptsweep import Model, simulate
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import Late, Tally, entry_edge
from fptsweep.sweep.storage.sample_tallies import tally_samples
from fptsweep.sweep.storage.tally_file import as_cells, from_cells

LIVES = st.lists(st.tuples(st.integers(0, 400), st.integers(1, 300)), min_size=1, max_size=40)


def life_table(lives, horizon, dt):
    entry, length = np.array(lives, dtype=float).T
    entry = np.where(entry < min(300, horizon), entry, 0)
    absorbed, clock = entry + length <= horizon, np.minimum(entry + length, horizon)
    late = entry > 0
    plain = Tally.of(clock[absorbed & ~late], alive=int((~absorbed & ~late).sum()))
    came = Late.of(clock[late], absorbed[late], entry[late], ticks=dt > 0)
    tally = plain + Tally(0, Tally.of(np.zeros(0)).sums, 0, came)
    return LifeTable.of_tally(tally, dt, horizon), entry_edge(entry, ticks=dt > 0), clock, absorbed


@given(LIVES, st.integers(2, 800), st.sampled_from([0, 1]))
def test_a_row_counts_those_who_have_entered_and_not_left(lives, horizon, dt):
    rows, start, clock, absorbed = life_table(lives, float(horizon), dt)
    for low in np.unique(rows.low):
        here = rows.low == low
        high = rows.high[here].max()
        assert rows.at_risk[here].sum() == ((start <= low) & (clock > low)).sum()
        assert (
            rows.events[here].sum()
            == (absorbed & (start <= low) & (low < clock) & (clock <= high)).sum()
        )
        assert not ((low < start) & (start < high) & (clock > start)).any()
    assert (rows.high <= horizon).all()


@pytest.mark.parametrize(
    "model", [Model(0.3, 2, sampler="tail"), Model(0.7, 1, length=3, dt=0.1)], ids=repr
)
def test_stored_tallies_add_up_to_that_of_all_samples(model):
    samples = pa.Table.from_pandas(simulate(model, 3000, t_max=1e4))
    parts = [tally_samples(model, part) for part in (samples[:1], samples[1:700], samples[700:])]
    stored = pa.Table.from_pylist([as_cells(part) for part in parts]).to_pandas()
    first, second, third = map(from_cells, stored.to_dict("records"))
    summed, whole = as_cells(first + second + third), as_cells(tally_samples(model, samples))
    assert (first + second + third).particles == 3000
    for name in whole:
        np.testing.assert_allclose(summed[name], whole[name], rtol=1e-12)
