"""How far a lattice's law is from the continuum's: the time step's error, known without noise."""

import math
from dataclasses import replace

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.theory.functions import law_of


def continuum_of(model: Model, *, at_sites: bool = False) -> Model:
    """The limit of a stepped model, with x0 and L as given or where the lattice puts them."""
    limit = replace(model, dt=0.0, sampler="auto")
    if not at_sites:
        return limit
    length = None if model.length is None else model.last_site * model.dx
    return replace(limit, x0=model.start_site * model.dx, length=length)


def continuum_gap(model: Model, ticks: int, *, at_sites: bool = False) -> float:
    """max |S_lattice − S_continuum| over the ticks, or NaN if the limit has no exact law."""
    try:
        lattice, limit = law_of(model), law_of(continuum_of(model, at_sites=at_sites))

        def gaps(at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            # Neighbouring ticks too: near α = 1 the survival falls on every second one.
            m = np.unique(np.clip(np.append(np.floor(at), np.floor(at) + 1), 1, ticks))
            return m, np.abs(lattice.survival(m) - limit.survival(m * model.dt))

        m, gap = gaps(np.geomspace(1, ticks, 2 + int(3 * math.log(ticks))))
        for _ in range(3):
            best = int(gap.argmax())
            more = gaps(np.linspace(m[max(best - 3, 0)], m[min(best + 3, len(m) - 1)], 9))
            m, where = np.unique(np.append(m, more[0]), return_index=True)
            gap = np.append(gap, more[1])[where]
    except InputError:
        return math.nan
    return float(gap.max())
