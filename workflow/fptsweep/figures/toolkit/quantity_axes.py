"""Draw one column of the summary against one key: estimates with their intervals, over exact lines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Transform

from fptsweep.figures.toolkit import exact_lines, marks, scales, series, style
from fptsweep.figures.toolkit.looks import LOOKS, Look
from fptsweep.figures.toolkit.marks import (
    EXACT_LINE,
    EXACT_POINT,
    LATE_LIMIT,
    LIMIT,
    NO_INTERVAL,
    OPTIMUM,
    Mark,
)
from fptsweep.figures.toolkit.scales import Scale
from fptsweep.figures.toolkit.series import Arrangement, Series
from fptsweep.figures.toolkit.style import GUIDE


def _numbers(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows[name].astype(float) if name in rows else pd.Series(np.nan, rows.index)


def _values(rows: pd.DataFrame, column: str) -> pd.Series:
    """The exact values, and the measured ones where there are none."""
    values = _numbers(rows, column.removesuffix("_theory") + "_theory")
    is_numeric = pd.api.types.is_numeric_dtype(rows[column])
    return values.fillna(_numbers(rows, column)) if is_numeric else values


@dataclass(frozen=True)
class QuantityAxes:
    """The series to draw, and the scales of the two axes."""

    arranged: Arrangement
    x: Scale
    y: Scale

    @classmethod
    def of(cls, arranged: Arrangement, y: str, x: str) -> "QuantityAxes":
        rows = arranged.rows
        across = scales.for_key(rows, x)
        return cls(arranged, across, scales.for_quantity(rows, y, _values(rows, y), across))

    @property
    def quantity(self) -> str:
        return self.y.column.removesuffix("_theory")

    @property
    def shows_estimates(self) -> bool:
        return self.y.column == self.quantity and bool(self.arranged.rows.particles.any())

    def exact(self, rows: pd.DataFrame) -> pd.Series:
        return _numbers(rows, f"{self.quantity}_theory")

    def draw(self, panels: Sequence[tuple[Axes, pd.DataFrame]]) -> set[Mark]:
        """Draw each panel's rows on its axes, which share their scales. Returns the marks used."""
        self.x.set_up(panels[0][0], "x")
        self.y.set_up(panels[0][0], "y")
        placed = [(axes, one) for axes, part in panels for one in self.arranged.series(part)]
        used = self._draw_exact(placed)
        if self.y.column == self.quantity:
            for axes, one in placed:
                used |= self._draw_estimates(axes, one)
        return used

    def legend_entries(self, used: set[Mark]) -> list[Line2D]:
        arranged, hidden = self.arranged, set()
        if not self.shows_estimates:
            arranged = arranged.unmeasured()
            if EXACT_LINE not in used or self.symbols_for_exact:
                hidden.add(EXACT_POINT)  # the processes' own entries show it
        looks = arranged.look_entries(
            lines="exact" * (EXACT_LINE in used),
            exact_symbols=self.symbols_for_exact and EXACT_POINT in used,
        )
        if LIMIT in used and self._processes_share_colours:
            hidden.add(LIMIT)
            looks += [
                Line2D([], [], label=f"{look.name}, {LIMIT.label}", **self._limit(look, GUIDE))
                for name, look in LOOKS.items()
                if name in set(arranged.rows["_look"])
            ]
        return [*arranged.colour_entries(), *looks, *marks.legend_entries(used - hidden)]

    @property
    def _processes_share_colours(self) -> bool:
        arranged = self.arranged
        return bool(arranged.colour_keys) and series.count(arranged.rows, ["_look"]) > 1

    @property
    def symbols_for_exact(self) -> bool:
        """Whether exact values are drawn with their process's symbol.

        They are if the colours do not tell the processes apart, and no estimates stand beside them.
        """
        return self._processes_share_colours and not self.shows_estimates

    def _limit(self, look: Look, colour: object) -> dict[str, object]:
        own = {"linestyle": look.dotted} if self._processes_share_colours else {}
        return LIMIT.options(colour) | own

    def _places(self, one: Series, rows: pd.DataFrame) -> np.ndarray:
        """The x of each row. On a scale of names, the series are moved to stand side by side."""
        if self.x.kind != "names":
            return self.x.of(rows)
        looks = sorted(set(self.arranged.rows["_look"])) if self.x.column != "process" else []
        own, each = looks.index(one.rows["_look"].iloc[0]) if looks else 0, max(len(looks), 1)
        count = len(self.arranged.colours) * each
        return self.x.of(rows) + (one.place * each + own - (count - 1) / 2) * min(0.15, 0.7 / count)

    def _draw_estimates(self, axes: Axes, one: Series) -> set[Mark]:
        rows, column = one.rows, self.y.column
        x, y = self._places(one, rows), self.y.of(rows)
        dots = one.look.points(one.colour)
        dots["markersize"] = style.size(1 if len(rows) < 40 else 0.5)
        if f"{column}_low" not in rows:
            axes.plot(x, y, **dots)
            return set()
        low, high = (_numbers(rows, f"{column}_{end}").to_numpy() for end in ("low", "high"))
        bounded = np.isfinite(low) & np.isfinite(high)
        if bounded.any():
            style.with_errors(axes, x[bounded], y[bounded], low[bounded], high[bounded], **dots)
        unbounded = np.isfinite(y) & ~bounded
        if not unbounded.any():
            return set()
        axes.plot(x[unbounded], y[unbounded], **NO_INTERVAL.options(dots["color"]))
        return {NO_INTERVAL}

    def _draw_exact(self, placed: list[tuple[Axes, Series]]) -> set[Mark]:
        """Draw a line where the exact value changes smoothly, and otherwise mark it at each point."""
        values, first = _values(self.arranged.rows, self.y.column).dropna().to_numpy(), placed[0][0]
        if (
            self.quantity not in exact_lines.WITH_LINES
            and self.exact(self.arranged.rows).isna().all()
        ):
            return set()
        transforms = first.xaxis.get_transform(), first.yaxis.get_transform()
        heights = transforms[1].transform(values)
        span = max(np.ptp(heights), 1e-3 * np.abs(heights).max(), 1e-12) if len(values) else 1.0
        known = [one.rows[self.exact(one.rows).notna()] for _, one in placed]
        paths = [
            self._path(rows if len(rows) else one.rows, transforms[1], span)
            for (_, one), rows in zip(placed, known, strict=True)
        ]
        allowances = iter(exact_lines.laws_allowed([path for path in paths if path], self.quantity))
        used = set()
        for (axes, one), rows, path in zip(placed, known, paths, strict=True):
            allowance = next(allowances) if path else 0
            line = path and exact_lines.line(path, self.quantity, transforms, span, allowance)
            curve = one.look.curve(one.colour)
            colour = curve["color"]
            if path and line:
                kind, options = EXACT_LINE, curve
                if path.is_late_limit(self.quantity):
                    kind, options = LATE_LIMIT, LATE_LIMIT.options(colour)
                elif path.limit:
                    kind, options = LIMIT, self._limit(one.look, colour)
                axes.plot(*line, **options, zorder=1.5)
                used.add(kind)
            if path and allowance and self.quantity == "mean":
                for best in exact_lines.optimum(path, line):
                    axes.plot(*best, **OPTIMUM.options(colour))
                    used.add(OPTIMUM)
            if len(rows) and not (path and line and not path.limit):
                mark = one.look.points if self.symbols_for_exact else EXACT_POINT.options
                axes.plot(self._places(one, rows), self.exact(rows), **mark(colour), zorder=1.6)
                used.add(EXACT_POINT)
        return used

    def _path(self, rows: pd.DataFrame, y: Transform, span: float) -> exact_lines.Path | None:
        x, quantity, arranged = self.x.column, self.quantity, self.arranged
        if self.x.kind == "names" or quantity not in exact_lines.WITH_LINES or len(rows) < 2:
            return None
        path = exact_lines.Path(rows.sort_values(x), x)
        if not rows[x].is_unique or not path.is_defined(quantity):
            return None
        if self.exact(rows).isna().all():  # a stepped model with no law may have a limit with one
            return replace(path, limit=True) if x != "dt" and rows["dt"].all() else None
        if not path.has_steps(quantity, y, span):
            return path
        same = arranged.rows["_look"] == rows["_look"].iloc[0]
        limit_is_a_series = (
            x != "dt" and "dt" in arranged.colour_keys and 0 in set(arranged.rows["dt"][same])
        )
        return None if limit_is_a_series else replace(path, limit=True)
