"""A sample's survival and density at a few dozen times, with bands, beside the exact ones."""

from contextlib import suppress

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.statistics.estimates import wilson
from fptsweep.statistics.tally import Histogram
from fptsweep.theory.discretisation import continuum_of
from fptsweep.theory.functions import survival
from fptsweep.theory.law import Law

_FIRST_EVENTS, _LAST_EVENTS = 30, 5


def curves(model: Model, histogram: Histogram, law: Law | None) -> dict[str, np.ndarray]:
    """The survival at each t, and the mean density over (t_start, t]."""
    count = histogram.particles
    if histogram.absorbed:
        chosen = histogram.spread(70, linear=not model.free_half_line)
        # The last bin ends at an arrival. Were that its only one, its density would be far too high.
        keep = histogram.survivors[chosen] - histogram.alive >= _LAST_EVENTS
        keep[[0, -1]] = True
        edges, left = histogram.edges[chosen[keep]], histogram.survivors[chosen[keep]]
        if not model.dt:  # the first few arrivals share one bin, from 0
            later = count - left >= min(_FIRST_EVENTS, histogram.absorbed)
            edges, left = np.append(0, edges[later]), np.append(count, left[later])
        if model.on_lattice and model.alpha > 0.8 and edges[-1] > 8:
            # The wall is reached mostly on every second tick, so bins hold whole pairs.
            edges[0] -= edges[0] % 2
            edges[-1] = min(edges[-1] + edges[-1] % 2, histogram.horizon)
            edges, left = edges[edges % 2 == 0], left[edges % 2 == 0]
            if len(edges) < 2:
                edges, left = histogram.edges[[0, -1]], histogram.survivors[[0, -1]]
    else:
        end = histogram.horizon if np.isfinite(histogram.horizon) else 1000 * model.time_scale
        edges = end * np.append(0, np.geomspace(1e-2, 1, 5))
        edges = np.unique(np.ceil(edges)) if model.dt else edges
        left = np.full(len(edges), float(count))
    times, events = edges * histogram.unit, -np.diff(left)
    widths = np.diff(times)
    exact, limit = np.full((2, len(edges)), np.nan)
    if law is not None:
        exact[edges > 0], exact[edges == 0] = law.survival(edges[edges > 0]), 1.0
    if model.dt:
        with suppress(InputError):
            limit = survival(continuum_of(model), times)
    (low, high), (fewest, most) = wilson(left[1:], count), wilson(events, count)
    return {
        "t_start": times[:-1],
        "t": times[1:],
        "survival": left[1:] / count,
        "survival_low": low,
        "survival_high": high,
        "survival_theory": exact[1:],
        "survival_continuum": limit[1:],
        "density": events / count / widths,
        "density_low": fewest / widths,
        "density_high": most / widths,
        "density_theory": np.maximum(-np.diff(exact), 0) / widths,
    }
