"""Samples into a tally, and a tally into the cells of a stored row and back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fptsweep.model import Model
from fptsweep.statistics.binning.tally import LARGEST, SUMS, Binned, Late, Tally

_BINNED = ("entries", "arrivals", "leapovers")


def tally_samples(model: Model, samples: pa.Table) -> Tally:
    def clock_of(name: str) -> np.ndarray:
        times = samples[name].to_numpy()
        return np.rint(times / model.dt) if model.dt else times

    clock = clock_of("fpt")
    absorbed = samples["absorbed"].to_numpy() & (clock <= LARGEST)
    counted, late = absorbed, Late()
    if "entry" in model.kind.columns:
        entry = clock_of("entry")
        came = entry > 0
        late = Late.of(clock[came], absorbed[came], entry[came], ticks=model.dt > 0)
        counted = absorbed & ~came
    wall = _on_the_right(samples)[counted] if model.exits[1] else 0
    alive = len(samples) - late.particles - int(counted.sum())
    tally = replace(Tally.of(clock[counted], wall, alive), late=late)
    if "leapover" in model.kind.columns:
        leaps = samples["leapover"].to_numpy()[absorbed]
        tally = replace(tally, leapovers=Binned.of(np.minimum(leaps[leaps > 0], LARGEST)))
    return tally


def _on_the_right(samples: pa.Table) -> np.ndarray:
    return pc.equal(samples["wall"].cast(pa.string()), "right").fill_null(False).to_numpy()


def particles_in(tally: Tally) -> int:
    return tally.alive + int(tally.sums[0].sum()) + tally.late.particles


def as_cells(tally: Tally) -> dict[str, Any]:
    """Numbers and flat arrays, under the same names for every tally."""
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
