"""One point's survival and density: measured in bins, and exact at times that no sample decides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fptsweep.errors import InputError
from fptsweep.figures.toolkit import exact_lines, style
from fptsweep.figures.toolkit.curve_scales import LINEAR, LOG, evenly, to_place
from fptsweep.figures.toolkit.exact_lines import Curve
from fptsweep.figures.toolkit.marks import WIDE_BIN, Mark
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.model.limits import LAST_ARRIVAL
from fptsweep.model.point import Point
from fptsweep.statistics.tail.fit import Z95
from fptsweep.theory.functions import law_of
from fptsweep.theory.law import Law

_NODES = 110
_MOST_PERIODS, _NODES_IN_PERIOD = 40, 10  # for a density that jumps after each period
_THEORY_DEPTH, _FAR_DEPTH = 1e-8, 1e-33  # the share that arrives beyond a line's ends
_FEWEST_FOR_RESIDUAL, _FEWEST_FOR_SYMBOL = 10, 5  # events expected in a bin
_VISIBLE_DIFFERENCE = 0.1  # relative, between a bin's exact mean and the line at its middle
_VALUES = [
    name + end for name in ("survival", "density") for end in ("", "_low", "_high", "_theory")
]

Bins = dict[str, np.ndarray]  # by column, since pandas takes longer to index than a curve to draw
Pick = Callable[[np.ndarray], np.ndarray]  # gives the indices of the times that get a symbol


@dataclass(frozen=True)
class Trace:
    """The measured bins and the exact lines of one point.

    `bins` has the columns of the table `curves`, and `middle` and `residual`. A measured zero is
    NaN there, since a logarithmic axis has no place for it.
    """

    bins: Bins
    lines: Mapping[str, Curve]

    def extent(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The times and values that the axes must hold."""
        values = self.bins[name if self.bins["particles"].any() else f"{name}_theory"]
        return self.times(name)[values > 0], values[values > 0]

    def scaled(self, factor: float) -> "Trace":
        """The same curves, times a factor."""
        bins = {k: v * factor if k in _VALUES else v for k, v in self.bins.items()}
        return Trace(bins, {name: (t, factor * line) for name, (t, line) in self.lines.items()})

    def within(self, chosen: np.ndarray) -> "Trace":
        """The same lines, with these bins alone."""
        return Trace({name: values[chosen] for name, values in self.bins.items()}, self.lines)

    def times(self, name: str) -> np.ndarray:
        return self.bins["t" if name == "survival" else "middle"]

    def draw(
        self, axes: Axes, name: str, line: dict, dots: dict, pick: Pick, unit: float = 1.0
    ) -> set[Mark]:
        """Draw the exact line, and symbols at the bins that `pick` chooses.

        Times are divided by `unit`. The result is the set of further marks that were used.
        """
        t, values = self.lines[name]
        axes.plot(t / unit, np.where(values > 0, values, np.nan), **line, zorder=1.5)
        seen = ~np.isnan(self.bins[name])
        if not seen.any():
            return set()
        chosen = np.flatnonzero(seen)[pick(self.times(name)[seen] / unit)]
        band = (self.bins[name + end][chosen] for end in ("", "_low", "_high"))
        style.with_errors(axes, self.times(name)[chosen] / unit, *band, **dots)
        if name != "density":
            return set()
        return draw_wide_bins(axes, self.within(chosen).bins, self.lines[name], dots["color"])


def draw_wide_bins(axes: Axes, bins: Bins, density: Curve, colour: Any) -> set[Mark]:
    """A symbol is the mean density over its bin, and can lie far from the exact line if the bin is
    wide. Where it should, draw the exact mean as a level bar across the bin."""
    t, values = density
    if not (values > 0).any():
        return set()
    start, middle, end, exact = (
        bins[name] for name in ("t_start", "middle", "t", "density_theory")
    )
    on_line = np.exp(np.interp(np.log(middle), *np.log([t[values > 0], values[values > 0]])))
    wide = (exact > 0) & (
        np.abs(exact - on_line) > _VISIBLE_DIFFERENCE * np.minimum(exact, on_line)
    )
    if not wide.any():
        return set()
    start, gap = np.where(start > 0, start, middle / 2), np.full(len(exact), np.nan)
    bars = (np.column_stack([*ends, gap])[wide].ravel() for ends in ((start, end), (exact, exact)))
    axes.plot(*bars, **WIDE_BIN.options(colour), zorder=1.6)
    return {WIDE_BIN}


def evenly_spaced(count: int, phase: float, scale: str = LOG) -> Pick:
    """Pick about `count` evenly spaced times. Give curves that coincide different phases."""

    def some(t: np.ndarray) -> np.ndarray:
        u = to_place(t, scale)
        if len(u) <= count:
            return np.arange(len(u))
        wanted = u[0] + (u[-1] - u[0]) * (np.arange(count) + phase) / (count - 1 + phase)
        return np.unique(np.abs(u[:, None] - wanted).argmin(axis=0))

    return some


def trace_of(data: SweepData, row: pd.Series, scale: str = LOG) -> Trace:
    """One row's curves, for an axis of time with this scale."""
    point, far = row["_point"], "entry" in row["_point"].model.kind.columns
    bins = _prepared(data.lines("curves", row), point.model.dt, scale != LINEAR, far)
    lines: Mapping[str, Curve] = {}
    if (
        not np.isnan(bins["survival_theory"]).all()
        and exact_lines.cost(point) <= data.slowest_curve
    ):
        depth = _FAR_DEPTH if far else 0.2 / row["particles"] if row["particles"] else _THEORY_DEPTH
        lines = _law_lines(Point(point.model, point.t_max, 0), depth, scale)
    return Trace(
        bins,
        lines
        or {
            "survival": (bins["t"], bins["survival_theory"]),
            "density": (bins["middle"], bins["density_theory"]),
        },
    )


def _prepared(table: pd.DataFrame, dt: float, log_time: bool, far: bool) -> Bins:
    bins = {name: table[name].to_numpy(float) for name in ("t_start", "t", "particles", *_VALUES)}
    start, end, count = bins["t_start"], bins["t"], bins["particles"]
    density, theory = bins["density"], bins["density_theory"]
    middle = np.sqrt(start + dt / 2) * np.sqrt(end - dt / 2) if log_time else (start + end) / 2
    with np.errstate(all="ignore"):
        mass = theory * (end - start)
        noise = np.sqrt(count * mass * (1 - mass))
        residual = count * (density - theory) * (end - start) / noise
        residual[~(noise**2 >= _FEWEST_FOR_RESIDUAL)] = np.nan
        if far:  # a far tail's counts are not binomial, so the noise is read from its band
            width = np.log(bins["density_high"] / bins["density_low"])
            residual = np.log(density / theory) / (width / (2 * Z95))
    placed = (start > 0) | (dt > 0)  # the first bin from 0 has no middle on a logarithmic axis
    filled = far | ~(count * mass < _FEWEST_FOR_SYMBOL)
    shown = placed & filled if (placed & filled).sum() >= 3 else True
    bins.update(
        middle=np.where(placed, middle, end / 2),
        residual=np.where(np.isfinite(residual), residual, np.nan),
        survival=np.where(bins["survival"] > 0, bins["survival"], np.nan),
        density=np.where((density > 0) & shown, density, np.nan),
    )
    kept = count.any() | ~(bins["survival_theory"] < 100 * _THEORY_DEPTH)
    return {name: values[kept] for name, values in bins.items()}


@lru_cache(maxsize=128)
def _law_lines(point: Point, depth: float, scale: str) -> dict[str, Curve]:
    """The exact curves, between the times before and after which only a share `depth` arrives.
    There are none if the law cannot be solved at those times."""
    try:
        law = law_of(point.model)
        first, last = _time_range(law, depth, min(point.last_clock, LAST_ARRIVAL))
        clock = evenly(first, last, _NODES, scale)
        if scale == LINEAR:
            clock = np.union1d(clock, evenly(first, last, _NODES // 4, LOG))
        if 0 < law.period < last < _MOST_PERIODS * law.period:
            within = np.linspace(1e-6, 1 - 1e-6, _NODES_IN_PERIOD)
            clock = np.union1d(
                clock, law.period * np.add.outer(np.arange(last // law.period), within)
            )
        elif 0 < law.period < last:
            return {}  # so many jumps would be a blur, and the table's bins show their mean
        return lines_at(law, clock)
    except InputError:
        return {}


def _time_range(law: Law, depth: float, latest: float) -> tuple[float, float]:
    """Roughly the times on the clock before and after which only a share `depth` arrives."""
    first, last = law.times_when_left(np.array([1 - max(depth, 1e-6), depth]), latest, 0.1)
    return min(first, last / 100), last


def lines_at(law: Law, clock: np.ndarray) -> dict[str, Curve]:
    """The exact survival and density at these times, which are in ticks if the model has them.

    A tick's density stands at the middle of the tick.
    """
    model = law.model
    if not model.dt:
        return {"survival": (clock, law.survival(clock)), "density": (clock, law.density(clock))}
    ticks = np.unique(np.maximum(np.round(clock), 1))
    # Near α = 1 a lattice's wall is reached mostly on every second tick.
    step = 2 if model.on_lattice and model.alpha > 0.8 and ticks[-1] > 8 else 1
    ends = np.unique(step * np.ceil(ticks / step))
    density = np.mean([law.density(ends - back) for back in range(step)], axis=0)
    survival = law.survival(ends)
    density[survival > 1 - 1e-12] = np.nan  # the wall is out of reach, and the rest is rounding
    return {
        "survival": (ends * model.dt, survival),
        "density": ((ends - step / 2) * model.dt, density),
    }
