"""The tally of a run of samples, counted in one compiled pass. `Tally.of` is its readable twin."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fptsweep.numerics.jit import kernel
from fptsweep.statistics.binning.tally import BIN_SHIFT, LARGEST, SUMS, Binned, Late, Tally

_ALL_BINS = 2 ** (63 - BIN_SHIFT) + 1  # of every positive float, and one for 0
_TIMES, _FLAGS = (f"Array({kind}, 1, 'C', readonly=True)" for kind in ("f8", "b1"))


@kernel(f"UniTuple(i8, 2)({_TIMES}, f8, {_FLAGS}, {_FLAGS}, f8[:, :, ::1])")
def add_arrivals(
    times: np.ndarray, dt: float, counted: np.ndarray, right: np.ndarray, sums: np.ndarray
) -> tuple[int, int]:
    """Add each counted particle to `sums[bin + 1, wall]`. Returns the range of the rows used."""
    first, stop = len(sums), 0
    for i in range(len(times)):
        clock = abs(np.rint(times[i] / dt) if dt else times[i])
        if counted[i] and clock <= LARGEST:
            row, wall = ((np.float64(clock).view(np.int64) - 1) >> BIN_SHIFT) + 1, int(right[i])
            sums[row, wall, 0] += 1
            sums[row, wall, 1] += clock
            sums[row, wall, 2] += clock * clock
            sums[row, wall, 3] += clock - 2 * np.floor(clock / 2) == 1
            first, stop = min(first, int(row)), max(stop, int(row) + 1)
    return first, stop


def tally_columns(columns: Mapping[str, np.ndarray], right: np.ndarray, dt: float) -> Tally:
    """Tally the columns of some samples. `right` marks the arrivals at the right wall."""
    times, counted, late = columns["fpt"], columns["absorbed"], Late()
    if "entry" in columns:
        clock, entry = (np.rint(t / dt) if dt else t for t in (times, columns["entry"]))
        came, absorbed = entry > 0, counted & (clock <= LARGEST)
        late = Late.of(clock[came], absorbed[came], entry[came], ticks=dt > 0)
        counted = counted & ~came
    rows = np.zeros((_ALL_BINS, 2, SUMS))
    first, stop = add_arrivals(times, dt, counted, right, rows)
    sums = rows[first:stop].transpose().copy()
    alive = len(times) - late.particles - int(sums[0].sum())
    tally = Tally(first - 1 if stop else 0, sums, alive, late)
    if "leapover" in columns:
        leaps = columns["leapover"][columns["absorbed"]]
        tally = replace(tally, leapovers=Binned.of(np.minimum(leaps[leaps > 0], LARGEST)))
    return tally
