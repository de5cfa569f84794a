"""A sample's survival and density at a few dozen times, with bands, beside the exact ones."""

from functools import cache

import numpy as np

from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.product_limit import product_limit
from fptsweep.statistics.binning.tally import LARGEST, Histogram
from fptsweep.statistics.summary.estimates import share_bounds
from fptsweep.theory.discretisation import continuum_survival
from fptsweep.theory.law import Law
from fptsweep.theory.tails import tail_of

_FIRST_EVENTS, _LAST_EVENTS = 30, 5  # the fewest arrivals in a curve's first and last bins
_EARLIEST, _LATEST = 1e-3, 1e-6  # the shares that arrive before and after an exact curve
_WIDEST = 1e12  # an exact curve stays within this factor of the median


def curves(model: Model, histogram: Histogram, law: Law | None) -> dict[str, np.ndarray]:
    """The survival at each t, and the mean density over (t_start, t]."""
    count = histogram.particles
    if histogram.absorbed:
        chosen = histogram.spread(70, linear=not _spans_decades(model))
        # The last bin ends at an arrival, so with only that one its density would be far too high.
        keep = histogram.survivors[chosen] - histogram.alive >= _LAST_EVENTS
        keep[[0, -1]] = True
        edges, left = histogram.edges[chosen[keep]], histogram.survivors[chosen[keep]]
        if not model.dt:  # the first few arrivals share one bin, from 0
            later = count - left >= min(_FIRST_EVENTS, histogram.absorbed)
            edges, left = np.append(0, edges[later]), np.append(count, left[later])
        if _arrives_in_pairs(model) and edges[-1] > 8:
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
    survival, mass = ([n / count, *share_bounds(n, count)] for n in (left[1:], -np.diff(left)))
    return _measured_at(model, edges, law, np.array(survival), np.array(mass))


def late_curves(model: Model, rows: LifeTable, law: Law | None) -> dict[str, np.ndarray] | None:
    """The curves of a sample with late entries, or None if too few particles are ever at risk."""
    found = product_limit(rows)
    return found and _measured_at(model, found[0], law, *found[1:])


def _measured_at(
    model: Model, edges: np.ndarray, law: Law | None, survival: np.ndarray, mass: np.ndarray
) -> dict[str, np.ndarray]:
    """`survival` and `mass` have three rows: the estimate, and the two ends of its band."""
    lines = _exact_at(model, edges, law)
    density = mass / (np.diff(edges) * (model.dt or 1.0))
    for name, values in (("survival", survival), ("density", density)):
        lines |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
    return lines


def error_scatter(lines: dict[str, np.ndarray]) -> float:
    """The standard deviation of ln max |measured − exact S| between seeds, or NaN without a law.

    The error of the measured S is S times a Brownian motion, which is simulated here. Its variance
    is read off the band. If no particle entered late, the product is a Brownian bridge.
    """
    seen = lines["survival_low"] > 0
    spread = np.log(lines["survival_high"][seen] / lines["survival_low"][seen])
    steps = np.sqrt(np.diff(np.maximum.accumulate(spread**2), prepend=0))
    walks = np.cumsum(_normals()[:, : len(steps)] * steps, axis=1)
    greatest = np.abs(walks * lines["survival_theory"][seen]).max(axis=1, initial=0)
    return float(np.log(greatest).std()) if greatest.min() > 0 else np.nan


@cache
def _normals() -> np.ndarray:
    return np.random.default_rng(0).standard_normal((400, 128))


def exact_curves(point: Point, law: Law | None) -> dict[str, np.ndarray]:
    """The curves of a row with no particles. Their times depend on the model and t_max alone."""
    model = point.model
    first, last = _time_range(point, law)
    edges = np.geomspace(first, last, 120)
    if not _spans_decades(model):
        edges = np.append(edges, np.linspace(first, last, 42)[1:-1])
    if model.dt:
        step = 2 if _arrives_in_pairs(model) and last > 8 else 1
        edges = np.minimum(step * np.ceil(edges / step), point.last_clock)
    return _exact_at(model, np.unique(np.append(0, edges)), law)


def _spans_decades(model: Model) -> bool:
    """Whether the tail is a power law or slower, so that times evenly spaced would show nothing."""
    return tail_of(model).moments < np.inf


def _arrives_in_pairs(model: Model) -> bool:
    return model.on_lattice and model.alpha > 0.8


def _time_range(point: Point, law: Law | None) -> tuple[float, float]:
    """The times on the law's clock between which nearly all particles arrive."""
    model, end = point.model, min(point.last_clock, LARGEST)
    if law is None:
        middle = min(max(model.time_scale, model.dt) / (model.dt or 1.0), end)
        return max(middle / 100, 1.0 if model.dt else 0.0), min(middle * 1000, end)
    middle = law.time_when_left(0.5, end)
    first = max(law.time_when_left(1 - _EARLIEST, middle), middle / _WIDEST)
    last = law.time_when_left(_LATEST, min(end, middle * _WIDEST))
    return min(first, max(middle / 2, bool(model.dt))), last


def _exact_at(model: Model, edges: np.ndarray, law: Law | None) -> dict[str, np.ndarray]:
    """Every column of the curves, with the exact values filled in and the measured ones empty."""
    times = edges * (model.dt or 1.0)
    exact, limit = np.full((2, len(edges)), np.nan)
    if law is not None:
        exact[edges > 0], exact[edges == 0] = law.survival(edges[edges > 0]), 1.0
    if model.dt:
        limit = continuum_survival(model, edges)
    empty = np.full(len(edges) - 1, np.nan)
    return {
        "t_start": times[:-1],
        "t": times[1:],
        **dict.fromkeys(("survival", "survival_low", "survival_high"), empty),
        "survival_theory": exact[1:],
        "survival_continuum": limit[1:],
        **dict.fromkeys(("density", "density_low", "density_high"), empty),
        "density_theory": np.maximum(-np.diff(exact), 0) / np.diff(times),
    }
