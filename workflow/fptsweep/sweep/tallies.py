"""Samples into a tally, and a tally into the cells of a stored row and back."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fptsweep.model import Model
from fptsweep.sampling.block import LEFT
from fptsweep.statistics.tally import Tally


def tally_samples(model: Model, samples: pa.Table) -> Tally:
    absorbed = samples["absorbed"].to_numpy()
    clock = samples["fpt"].to_numpy()[absorbed]
    wall = LEFT
    if model.exits[1]:
        wall = (
            pc.equal(samples["wall"].cast(pa.string()), "right")
            .fill_null(False)
            .to_numpy()[absorbed]
        )
    return Tally.of(
        np.rint(clock / model.dt) if model.dt else clock, wall, len(samples) - len(clock)
    )


def particles_in(tally: Tally) -> int:
    return tally.alive + int(tally.sums[0].sum())


def as_cells(tally: Tally) -> dict[str, Any]:
    """Numbers and flat arrays, under the same names for every tally."""
    return {"alive": tally.alive, "first_bin": tally.first, "sums": tally.sums.ravel()}


def from_cells(cells: dict[str, Any]) -> Tally:
    return Tally(cells["first_bin"], cells["sums"].reshape(3, 2, -1), cells["alive"])
