"""Exact lines: a quantity between the swept values of a key.

What they cost is judged by `cost_of` and never by a clock, so a figure is the same on any machine.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd
from matplotlib.transforms import Transform
from scipy.interpolate import CubicSpline, PchipInterpolator

from fptsweep.errors import InputError
from fptsweep.figures.toolkit import labels
from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from fptsweep.sweep.config.parameters import written_in
from fptsweep.theory.functions import law_of
from fptsweep.theory.half_line import tail_exponent
from fptsweep.theory.law import Law

Curve = tuple[np.ndarray, np.ndarray]

_SPARE_SECONDS, _MOST_SECONDS = 6.0, 90.0
_MOST_NODES = 48  # added to one line
_DENSE = 16  # swept values that need no more between them
_FEWEST_NODES = 7  # with fewer, a spline can foresee a middle by symmetry alone
_TOLERANCE = 4e-3  # of the axis, for a node's distance from the spline through the others
_FIELDS = ("alpha", "x0", "dt", "diffusivity", "length", "beta")
_MOVE_SITES = ("alpha", "x0", "diffusivity", "length")


def _ended(law: Law, point: Point) -> np.ndarray:
    if math.isinf(point.last_clock):
        return law.splitting_probabilities
    return law.splitting_probabilities - law.survival_by_wall(np.array([point.last_clock]))[:, 0]


_FROM_LAW: dict[str, Callable[[Law, Point], float]] = {
    "decay_rate": lambda law, _: law.decay_rate,
    "mean": lambda law, _: law.mean(),
    "median": lambda law, _: law.median(),
    "left_share": lambda law, point: _ended(law, point)[0],
    "right_share": lambda law, point: _ended(law, point)[1],
    "absorbed_fraction": lambda law, point: _ended(law, point).sum(),
    "escaped_share": lambda law, _: law.escape_probability,
}
BETWEEN = ("exponent", *_FROM_LAW)  # the columns that have a line
BY_END_TIME = ("left_share", "right_share", "absorbed_fraction")


@lru_cache(maxsize=8192)
def _from_law(point: Point) -> dict[str, float]:
    """All at once, since the law is the dear part."""
    found = dict.fromkeys(_FROM_LAW, math.nan)
    with suppress(InputError):
        law = law_of(point.model)
        for name, function in _FROM_LAW.items():
            with suppress(InputError):
                found[name] = float(function(law, point))
    return found


def exact_value(column: str, point: Point) -> float:
    return tail_exponent(point.model) if column == "exponent" else _from_law(point)[column]


def cost(point: Point) -> float:
    return cost_of(point, sampled=False).law_seconds


def seconds(rows: pd.DataFrame) -> pd.Series:
    return rows["_point"].map(cost).astype(float)


def affordable(rows: pd.DataFrame, budget: float) -> float:
    """The dearest law that the budget allows, if every row with one as cheap is to be solved."""
    costs = seconds(rows).value_counts().sort_index()
    within = costs.index[np.cumsum(costs.index * costs.to_numpy()) <= budget]
    return float(within.max()) if len(within) else 0.0


@dataclass(frozen=True)
class Path:
    """The points between one series' rows, which are in order of `x`. `limit` takes Δt to 0."""

    rows: pd.DataFrame
    x: str
    limit: bool = False

    @property
    def parameters(self) -> list[str]:
        return list(filter(labels.is_parameter, self.rows.columns))

    def moving(self) -> list[str]:
        keys = [*_FIELDS, *self.parameters] + ["t_max"] * (not self._ends_by_default())
        return [key for key in keys if self.rows[key].nunique(dropna=False) > 1]

    def _ends_by_default(self) -> bool:
        return all(p.t_max == _point(p.model, None).t_max for p in self.rows["_point"])

    def is_defined(self, column: str) -> bool:
        """A key that is tied to x has values in between only if it follows x along a straight line."""
        if (self.rows[["potential", "left", "right"]].nunique(dropna=False) > 1).any():
            return False
        x = self.rows[self.x].to_numpy(float)
        for key in self.moving():
            own = self.rows[key].to_numpy(float)
            if key == "t_max" and column not in BY_END_TIME:
                continue
            if not np.isfinite(own).all():
                return False
            if not np.allclose(own, np.interp(x, x[[0, -1]], own[[0, -1]]), rtol=1e-9, atol=0):
                return False
        return True

    def has_steps(self, column: str, y: Transform, span: float) -> bool:
        """Whether the exact value jumps on the way, as sites and ticks make it do."""
        rows, moving = self.rows, self.moving()
        if column == "exponent" or not rows["dt"].any():
            return False
        if "dt" in moving:
            return True
        model, rounded = rows["_point"].iloc[0].model, set(moving) & set(_MOVE_SITES)
        if column == "decay_rate":  # it feels the second wall's site, and not the start's
            rounded = rounded - {"x0"} if model.length else set()
        if model.on_lattice and rounded:
            return True
        if column != "median":
            return False
        median = rows.median_theory.to_numpy()
        tick = y.transform(median + rows["dt"].to_numpy()) - y.transform(median)
        return bool(tick.max() > 2 * _TOLERANCE * span)

    def points(self) -> Callable[[float], Point]:
        first, x = self.rows.iloc[0], self.rows[self.x].to_numpy(float)
        moving = {key: self.rows[key].to_numpy(float) for key in self.moving()}
        named = {key: first[key] for key in self.parameters if pd.notna(first[key])}
        end = None if self._ends_by_default() else first["t_max"]

        def at(place: float) -> Point:
            now = {key: float(np.interp(place, x, own)) for key, own in moving.items()}
            fields = {key: now[key] for key in _FIELDS if key in now} | {"sampler": "auto"}
            if named:
                numbers = {labels.config_name(k): now.get(k, number) for k, number in named.items()}
                fields["potential"] = written_in(first["potential"], numbers)
            model = replace(first["_point"].model, **fields | ({"dt": 0.0} if self.limit else {}))
            t_max = now.get("t_max", end)
            return _point(model, None if pd.isna(t_max) else t_max)

        return at


def _point(model: Model, t_max: float | None) -> Point:
    return Point.of(model, t_max, sampled=False)


def allowances(paths: Sequence[Path], column: str) -> list[int]:
    """Laws to solve for each line: as many as it has rows, and a share of some spare seconds."""
    if not paths or column == "exponent":  # which is a formula
        return [_MOST_NODES] * len(paths)
    dearest = affordable(pd.concat(path.rows for path in paths), _MOST_SECONDS)
    found = []
    for path in paths:
        each = seconds(path.rows).max()
        spare = int(_SPARE_SECONDS / len(paths) / max(each, 1e-3))
        needed = len(path.rows) * (len(path.rows) < _DENSE)
        found.append(min(needed + spare, _MOST_NODES) if each <= dearest else 0)
    return found


def line(
    path: Path, column: str, scales: tuple[Transform, Transform], span: float, allowance: int
) -> Curve | None:
    """A spline on the figure's own scales, through exact values. Each gap between swept values is
    halved until the spline foresees its middle. None if that cannot be afforded or solved."""
    across, up = scales
    swept, at = path.rows[path.x].to_numpy(float), path.points()

    def solved(u: np.ndarray) -> np.ndarray:
        return up.transform(
            np.array([_solved(column, at, x) for x in across.inverted().transform(u)])
        )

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
    spline = CubicSpline(u, v) if settled else PchipInterpolator(u, v)  # which cannot overshoot
    return across.inverted().transform(fine), up.inverted().transform(spline(fine))


def _solved(column: str, at: Callable[[float], Point], x: float) -> float:
    try:
        return exact_value(column, at(x))
    except InputError:
        return math.nan
