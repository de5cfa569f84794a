"""Exact lines: a quantity between the swept values of a key.

Their cost is estimated by `cost_of`, and never measured, so a figure is the same on any machine.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.transforms import Transform
from scipy.interpolate import CubicSpline, PchipInterpolator

from fptsweep.errors import InputError
from fptsweep.figures.toolkit import labels, series
from fptsweep.model import FIELDS, FLIGHT, Model
from fptsweep.model.keys import KEYS, numeric_keys
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from fptsweep.statistics.summary.quantities import QUANTITIES
from fptsweep.statistics.summary.theory_values import TheoryValues
from fptsweep.sweep.config.parameters import written_in
from fptsweep.theory.discretisation import continuum_of
from fptsweep.theory.flight.ball import escape_in_the_limit
from fptsweep.theory.optimum import least_mean, spacing

Curve = tuple[np.ndarray, np.ndarray]

# The quantities that have a line. The capped mean has none, since its cap jumps by factors of 2.
WITH_LINES = tuple(name for name, q in QUANTITIES.items() if q.exact and name != "capped_mean")

_SPARE_SECONDS, _MOST_SECONDS = 6.0, 90.0  # for the laws of one figure
_SLOW_LAW_SECONDS = 0.2
_MOST_NODES = 48  # added to one line
_DENSE = 16  # a line through this many swept values needs no further ones
_FEWEST_NODES = 7  # with fewer, a spline can predict a midpoint by symmetry alone
_TOLERANCE = 4e-3  # of the axis, for a node's distance from the spline through the others
_ROUNDING = 1 + 1e-9  # the scale's transforms move the ends of a line by less than this factor
_FROM_ESCAPE: dict[str, Callable[[float], float]] = {
    "escaped_share": lambda escape: escape,
    "absorbed_fraction": lambda escape: 1 - escape,
}
_WORDS = [name for name in FIELDS if KEYS[name].type is str and KEYS[name].sets_law]


@lru_cache(maxsize=8192)
def _known_values(point: Point) -> dict[str, float]:
    return {}


def exact_value(column: str, point: Point) -> float:
    """One exact value, or NaN. A law that is slow to solve gives the other figures' values too.

    A modified law does not, since its inner law is kept and each further value takes time.
    """
    found = _known_values(point)
    if column not in found:
        theory = TheoryValues(point)
        slow = column != "exponent" and not point.model.modifier and cost(point) > _SLOW_LAW_SECONDS
        for name in WITH_LINES if slow else [column]:
            found[name] = math.nan
            with suppress(InputError):
                found[name] = float(QUANTITIES[name].exact(theory))  # type: ignore[misc]
    return found[column]


def cost(point: Point) -> float:
    return cost_of(point, sampled=False).law_seconds


def seconds(rows: pd.DataFrame) -> pd.Series:
    return rows["_point"].map(cost).astype(float)


def cost_limit(rows: pd.DataFrame, budget: float) -> float:
    """The most seconds that one law may cost, so that all the cheaper laws fit in the budget."""
    costs = seconds(rows).value_counts().sort_index()
    within = costs.index[np.cumsum(costs.index * costs.to_numpy()) <= budget]
    return float(within.max()) if len(within) else 0.0


@dataclass(frozen=True)
class Path:
    """The models between the rows of one series, which are in order of the key `x`.

    With `limit`, each model is replaced by its limit as Δt → 0.
    """

    rows: pd.DataFrame
    x: str
    limit: bool = False

    @property
    def parameters(self) -> list[str]:
        return list(filter(labels.is_parameter, self.rows.columns))

    @property
    def step(self) -> float:
        """The gap between the values that `x` can take, or 0 if it can take any."""
        model = self.rows["_point"].iloc[0].model
        key = "reset_period" if self.x == labels.RESET_INTERVAL and model.reset_period else self.x
        return (
            spacing(model, key)
            if key in FIELDS and not (self.limit and key == "reset_period")
            else 0.0
        )

    def moving(self) -> list[str]:
        """The numeric keys that change along the path."""
        keys = [*numeric_keys(), *self.parameters] + ["t_max"] * (not self._ends_by_default())
        return [key for key in keys if self.rows[key].nunique(dropna=False) > 1]

    def _ends_by_default(self) -> bool:
        return all(p.t_max == _point(p.model, None).t_max for p in self.rows["_point"])

    def is_defined(self, column: str) -> bool:
        """Whether there are points between the rows. A key that is tied to `x` must follow it along
        a straight line or as a power, and must not be confined to a few whole numbers."""
        if (self.rows[_WORDS].nunique(dropna=False) > 1).any():
            return False
        x = self.rows[self.x].to_numpy(float)
        for key in self.moving():
            own = self.rows[key].to_numpy(float)
            if key == "t_max" and not QUANTITIES[column].by_end_time:
                continue
            few = key != self.x and series.is_whole(key) and np.ptp(own) < _DENSE
            if few or not np.isfinite(own).all() or not (_is_linear(x, own) or _is_power(x, own)):
                return False
        return True

    def is_late_limit(self, column: str) -> bool:
        """Whether the limit's only exact value is the chance of ever arriving, as for a flight
        outside a sphere."""
        known = (math.isfinite(_late_escape(point.model)) for point in self.rows["_point"])
        return self.limit and column in _FROM_ESCAPE and all(known)

    def values(self, column: str) -> Callable[[float], float]:
        """The function that gives the exact value at any value of `x`, or NaN."""
        late = self.is_late_limit(column)
        at = replace(self, limit=self.limit and not late).points()

        def value(place: float) -> float:
            with suppress(InputError):
                if late:
                    return _FROM_ESCAPE[column](_late_escape(at(place).model))
                return exact_value(column, at(place))
            return math.nan

        return value

    def has_steps(self, column: str, y: Transform, span: float) -> bool:
        """Whether the exact value jumps on the way, as sites and ticks make it do."""
        rows, moving = self.rows, self.moving()
        if column == "exponent" or not rows["dt"].any():
            return False
        if "dt" in moving:
            return True
        models = [point.model for point in rows["_point"]]
        if models[0].on_lattice:
            # A plain walk's decay rate feels the second wall's site, and not the start's.
            feels_start = column != "decay_rate" or bool(models[0].modified_by)
            if len({(m.x0 * feels_start / m.dx, (m.length or 0) / m.dx) for m in models}) > 1:
                return True
        if column != "median":
            return False
        median = rows.median_theory.to_numpy()
        tick = y.transform(median + rows["dt"].to_numpy()) - y.transform(median)
        return bool(tick.max() > 2 * _TOLERANCE * span)

    def points(self) -> Callable[[float], Point]:
        """The function that gives the point at any value of `x`."""
        first, x = self.rows.iloc[0], self.rows[self.x].to_numpy(float)
        moving = {key: self.rows[key].to_numpy(float) for key in self.moving()}
        named = {key: first[key] for key in self.parameters if pd.notna(first[key])}
        end = None if self._ends_by_default() else first["t_max"]

        def at(place: float) -> Point:
            now = {key: _between(place, x, own) for key, own in moving.items()}
            fields: dict[str, Any] = {"sampler": "auto"} | {
                key: round(now[key]) if series.is_whole(key) else now[key]
                for key in numeric_keys()
                if key in now and not (self.limit and key == "dt")
            }
            if named:
                numbers = {labels.config_name(k): now.get(k, number) for k, number in named.items()}
                fields["potential"] = written_in(first["potential"], numbers)
            model = first["_point"].model
            model = replace(continuum_of(model) if self.limit else model, **fields)
            t_max = now.get("t_max", end)
            return _point(model, None if pd.isna(t_max) else t_max)

        return at


def _late_escape(model: Model) -> float:
    """The chance that a flight never finds a sphere in open space, as Δt → 0. Otherwise NaN."""
    in_open_space = model.process == FLIGHT and model.dimension > 1 and model.length is None
    if in_open_space and not model.escapes and not model.modified_by:
        return 0.0  # Brownian motion in the plane always finds it
    return escape_in_the_limit(model)


def _is_linear(x: np.ndarray, y: np.ndarray) -> bool:
    return np.allclose(y, np.interp(x, x[[0, -1]], y[[0, -1]]), rtol=1e-9, atol=0)


def _is_power(x: np.ndarray, y: np.ndarray) -> bool:
    if min(x.min(), y.min()) <= 0:
        return False
    u, v = np.log(x), np.log(y)
    return np.allclose(v, np.interp(u, u[[0, -1]], v[[0, -1]]), rtol=0, atol=1e-9)


def _between(place: float, x: np.ndarray, y: np.ndarray) -> float:
    """The value of a tied key at a place between the swept values of `x`."""
    if _is_linear(x, y) or not _is_power(x, y):
        return float(np.interp(place, x, y))
    return math.exp(np.interp(math.log(place), np.log(x), np.log(y)))


def _point(model: Model, t_max: float | None) -> Point:
    return Point.of(model, t_max, sampled=False)


def laws_allowed(paths: Sequence[Path], column: str) -> list[int]:
    """How many laws each line may solve: one for each of its rows, and a share of the spare time."""
    if not paths or column == "exponent":  # an exponent needs no law
        return [_MOST_NODES] * len(paths)
    slowest = cost_limit(pd.concat(path.rows for path in paths), _MOST_SECONDS)
    found = []
    for path in paths:
        each = seconds(path.rows).max()
        spare = int(_SPARE_SECONDS / len(paths) / max(each, 1e-3))
        needed = len(path.rows) * (len(path.rows) < _DENSE)
        found.append(min(needed + spare, _MOST_NODES) if each <= slowest else 0)
    return found


def line(
    path: Path, column: str, scales: tuple[Transform, Transform], span: float, allowance: int
) -> Curve | None:
    """A spline through exact values, on the figure's own scales.

    Each gap between swept values is halved until the spline predicts its midpoint. There is no
    line if that takes more laws than `allowance`, or if one of them cannot be solved.
    """
    across, up = scales
    swept, value = path.rows[path.x].to_numpy(float), path.values(column)
    if (step := path.step) and np.ptp(swept) < _DENSE * step:
        return _joined(np.arange(swept[0], swept[-1] + step / 2, step), value, allowance)

    def solved(u: np.ndarray) -> np.ndarray:
        return up.transform(np.array([value(x) for x in across.inverted().transform(u)]))

    u = across.transform(swept)
    if path.limit:
        if not allowance:
            return None
        u = u[np.unique(np.linspace(0, len(u) - 1, _DENSE).round().astype(int))]
        v = solved(u)
    else:
        v = up.transform(path.rows[f"{column}_theory"].to_numpy(float))
    gaps = np.column_stack([u[:-1], u[1:]])
    if len(gaps) > allowance and len(u) < _DENSE:
        return None
    settled = len(gaps) > allowance
    while 0 < len(gaps) <= allowance and np.isfinite(v).all():
        middles, allowance = gaps.mean(axis=1), allowance - len(gaps)
        if step:
            middles = across.transform(step * np.round(across.inverted().transform(middles) / step))
            inside = ~np.isclose(middles[:, None], gaps, rtol=1e-12, atol=0).any(axis=1)
            gaps, middles = gaps[inside], middles[inside]
        values = solved(middles)
        missed = np.abs(values - CubicSpline(u, v)(middles)) > _TOLERANCE * span
        missed |= len(u) + len(middles) < _FEWEST_NODES
        order = np.argsort(np.append(u, middles))
        u, v = np.append(u, middles)[order], np.append(v, values)[order]
        halves = [[gaps[missed, 0], middles[missed]], [middles[missed], gaps[missed, 1]]]
        gaps, settled = np.concatenate(halves, axis=1).T, not missed.any()
    if not np.isfinite(v).all():
        return None
    fine = np.union1d(u, np.linspace(u[0], u[-1], 240))
    # Where the nodes are too few, a monotonic interpolant is used, since it cannot overshoot.
    spline = CubicSpline(u, v) if settled else PchipInterpolator(u, v)
    return across.inverted().transform(fine), up.inverted().transform(spline(fine))


def optimum(path: Path, drawn: Curve | None) -> Iterator[tuple[float, float]]:
    """Yield the place and the value of the least exact mean, unless it lies at an end of the path.

    The search is that of the table `optima`. `drawn` is the path's line, which says where to look.
    """
    rows = path.rows[path.rows[path.x] > 0]
    if path.limit or len(rows) < 2:
        return
    known = dict(zip(rows[path.x].astype(float), rows.mean_theory, strict=True))
    (low, *_, high), at = known, path.points()
    if drawn:
        lowest = float(drawn[0][drawn[1].argmin()])
        if not low * _ROUNDING < lowest < high / _ROUNDING:
            return
        if not path.step:
            known[lowest] = path.values("mean")(lowest)
    with suppress(InputError):
        best, least = least_mean(lambda x: at(x).model, path.x, low, high, path.step, 0, known)
        if low < best < high:
            yield best, least


def _joined(x: np.ndarray, value: Callable[[float], float], allowance: int) -> Curve | None:
    """Straight pieces that join the exact values at all these places."""
    if len(x) > allowance:
        return None
    y = np.array([value(place) for place in x])
    return (x, y) if np.isfinite(y).all() else None
