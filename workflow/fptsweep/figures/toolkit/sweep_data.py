"""What one sweep's figures are drawn from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from fptsweep.figures.toolkit.exact_lines import cost_limit
from fptsweep.figures.toolkit.labels import RESET_INTERVAL, RESET_KIND, parameter_column
from fptsweep.figures.toolkit.looks import look_of
from fptsweep.model import FIELDS, Model
from fptsweep.model.potential.formula import parse
from fptsweep.statistics.summary.columns import RESULT_COLUMNS
from fptsweep.sweep.config.plots import Plot
from fptsweep.sweep.config.study import Sweep
from fptsweep.theory.tails import tail_of

_CURVE_SECONDS = 40.0  # for the laws of all of a sweep's curves


@dataclass(frozen=True)
class SweepData:
    """A sweep with its tables.

    Its rows are the summary's, with these changes. A potential's parameters are renamed by
    `parameter_column`, and `potential` is as the config wrote it. `_point` is the row's Point,
    `_look` its entry in LOOKS, and `_rank` its potential's place from lowest to highest.
    """

    sweep: Sweep
    tables: Mapping[str, pd.DataFrame]
    _indices: dict[str, dict] = field(default_factory=dict)

    @property
    def parameters(self) -> list[str]:
        return [parameter_column(name) for name in self.sweep.parameters]

    @property
    def keys(self) -> list[str]:
        """The columns that say which point a row is, other than the process."""
        model = [name for name in FIELDS if name != "process"]
        return [*model, *self.parameters, "t_max", "seed", "particles"]

    @cached_property
    def axis_keys(self) -> list[str]:
        """The keys among which a default x axis is chosen. Random and sharp resets share one."""
        if self.points[RESET_KIND].nunique() < 2:
            return self.keys
        others = [key for key in self.keys if key not in ("reset_rate", "reset_period")]
        return [RESET_INTERVAL, RESET_KIND, *others]

    def column(self, name: str) -> str:
        """The column that a user means by this name. A parameter goes before a key."""
        return parameter_column(name) if name in self.sweep.parameters else name

    def resolved(self, plot: Plot) -> Plot:
        """A user's plot, with its names turned into columns."""
        return Plot(self.column(plot.y), self.column(plot.x), tuple(map(self.column, plot.by)))

    @cached_property
    def points(self) -> pd.DataFrame:
        return self.rows()

    @cached_property
    def slowest_curve(self) -> float:
        """The most seconds that the law of one curve may cost.

        A slower curve is read from the table. A large sweep draws few of its points, so the limit is
        worked out from a hundred of them.
        """
        return cost_limit(self.points.iloc[:: -(-len(self.points) // 100)], _CURVE_SECONDS)

    def rows(self, apart: Collection[str] = ()) -> pd.DataFrame:
        """A row for each point, at its largest number of particles and with its seeds pooled.

        If `apart` names `seed` or `particles`, each value of that key keeps its own row.
        """
        rows, pooled = self.tables["summary"], self.tables["pooled"]
        rows = rows.assign(_each=rows.particles)
        if len(pooled) and "seed" not in apart:
            pooled = pooled.assign(_each=pooled.particles // pooled.replicates, seed=0)
            rows = pd.concat([rows, pooled[rows.columns]], ignore_index=True)
        rows = self._with_points(rows)
        same = ["process", *self.keys[:-2]]
        same += ["seed"] * ("seed" in apart) + ["_each"] * ("particles" in apart)
        largest = rows.sort_values("particles", ascending=False, kind="stable")
        rows = largest.drop_duplicates(same).sort_index().drop(columns="_each")
        rows = _with_resets(rows).assign(_rank=_potential_ranks(rows))
        # With few types, and a copy that joins the columns of each, rows are far quicker to select.
        return rows.astype(dict.fromkeys(rows.select_dtypes(["string"]), object)).copy()

    def _with_points(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add each row's Point and look, and any column that the table lacks.

        A column is missing if a parameter has taken its name, or if an earlier release wrote the
        tables. A key is then read from the model, and a result is left empty.
        """
        named = {row.point.name: row.point for row in self.sweep.rows}
        points = [named[paths.split(";")[0].rpartition("/")[2]] for paths in rows.samples]
        rows = rows.rename(columns=self.column)
        added: dict[str, object] = {name: np.nan for name in RESULT_COLUMNS if name not in rows}
        for key in set(FIELDS) - set(rows.columns):
            values = (getattr(point.model, key) for point in points)
            added[key] = [np.nan if value is None else value for value in values]
        if "formula" in rows:
            added["potential"] = rows.formula.fillna(rows.potential)
        return rows.assign(**added, _point=points, _look=[look_of(p.model) for p in points])

    def lines(self, table: str, row: pd.Series) -> pd.DataFrame:
        """One row's part of `curves`, or of another table that has many lines for it."""
        name = f"pooled_{table}" if ";" in row["samples"] else table
        lines = self.tables[name]
        found = lines.iloc[self._places(name).get((row["samples"], row["particles"]), [])]
        # Two sets of parameters can give one point, whose lines are then there twice.
        keys = [key for key in ("formula", *self.sweep.parameters) if key in found]
        return found[found.groupby(keys, dropna=False).ngroup() == 0] if keys else found

    def _places(self, name: str) -> dict:
        if name not in self._indices:
            self._indices[name] = self.tables[name].groupby(["samples", "particles"]).indices
        return self._indices[name]


def _with_resets(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the kind of resets and the time between them. A rate that only some rows have is 0 in the
    others, so that it can be an axis."""
    random, sharp = rows.reset_rate.notna(), rows.reset_period.notna()
    kind = pd.Series(None, rows.index, object).mask(random, "random").mask(sharp, "sharp")
    added = {RESET_KIND: kind, RESET_INTERVAL: rows.reset_period.fillna(1 / rows.reset_rate)}
    rates = ["death_rate"] + ["reset_rate"] * (not sharp.any())
    return rows.assign(**added, **{key: rows[key].fillna(0) for key in rates if rows[key].any()})


def _potential_ranks(rows: pd.DataFrame) -> list[int]:
    texts, heights = rows.potential.fillna(""), {}
    for text, point in zip(texts, rows["_point"], strict=True):
        if text not in heights:
            heights[text] = _height(point.model), text
    ranks = {text: rank for rank, (_, text) in enumerate(sorted(heights.values()))}
    return [ranks[text] for text in texts]


def _height(model: Model) -> float:
    """The mean of the potential, which puts −x, x, 2x and 10x in order, and x², x⁴ and x¹⁰ too."""
    if model.potential is None:
        return 0.0
    x = np.linspace(0, model.length or 2.0, 33)[1:]
    return float(np.nan_to_num(parse(model.potential)(x)).clip(-1e100, 1e100).mean())


def has_column(rows: pd.DataFrame, name: str) -> pd.Series:
    """Whether each row's samples have a column of this name."""
    return rows["_point"].map(lambda point: name in point.model.kind.columns).astype(bool)


def finite_moments(rows: pd.DataFrame) -> pd.Series:
    """The order below which each row's moments are finite. It is infinite for a fast tail."""
    return rows["_point"].map(lambda point: tail_of(point.model).moments).astype(float)


def is_far_tail(rows: pd.DataFrame) -> pd.Series:
    """Whether each row comes from the far-tail sampler, whose particles are watched from late times on."""
    return has_column(rows, "entry")
