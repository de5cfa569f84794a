"""A study as the config describes it: sweeps of rows."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fptsweep.errors import InputError, shown
from fptsweep.model import FIELDS, limits
from fptsweep.model.point import Point
from fptsweep.sweep.config.axes import KEYS, listed, read_axis
from fptsweep.sweep.config.plots import Plot
from fptsweep.sweep.storage.files import SWEEP_FIGURES
from fptsweep.text import digest, file_name


def name_of(points: tuple[Point, ...]) -> str:
    """Of one point, or of several pooled."""
    others = " ".join(point.name for point in points[1:])
    return points[0].name + (f"+{digest(others)}" if others else "")


@dataclass(frozen=True)
class Row:
    """`formula` is the potential as it was written, if that has `parameters` in it.

    A pooled row has `replicates`: the point at its other seeds, each with `particles` too.
    """

    sweep: str
    point: Point
    particles: int
    formula: str | None = None
    parameters: tuple[tuple[str, float], ...] = ()
    replicates: tuple[Point, ...] = ()

    @property
    def points(self) -> tuple[Point, ...]:
        return self.point, *self.replicates

    def has(self, settings: Mapping[str, Any]) -> bool:
        """Whether its sweep's name and its keys have these values, as a config would write them."""
        own = {name: getattr(self.point.model, name) for name in FIELDS}
        own |= {"t_max": self.point.t_max, "seed": self.point.seed, "particles": self.particles}
        own |= {"sweep": self.sweep, **dict(self.parameters)}
        return all(
            key in own
            and own[key] in (read_axis(key, value) if key in KEYS else listed(key, value))
            for key, value in settings.items()
        )


@dataclass(frozen=True)
class Sweep:
    name: str
    rows: tuple[Row, ...]
    parameters: tuple[str, ...] = ()
    plots: tuple[Plot, ...] = ()
    figures: str = "all"  # or "main", or "none"
    keep: int = limits.MAX_PARTICLES  # of each point's particles; the others are only counted

    @property
    def folder(self) -> str:
        return file_name(self.name)

    @cached_property
    def pooled(self) -> tuple[Row, ...]:
        """One row for each set of rows that differ in the seed alone."""
        alike = defaultdict(list)
        for row in self.rows:
            alike[
                row.point.model, row.point.t_max, row.particles, row.formula, row.parameters
            ].append(row)
        return tuple(
            replace(first, replicates=tuple(row.point for row in others))
            for first, *others in alike.values()
            if others and first.particles
        )


@dataclass(frozen=True)
class Study:
    """`text` is the config as it was written, for the report, and `source` says where it is."""

    sweeps: tuple[Sweep, ...]
    seed: int
    paper_figures: bool
    job_seconds: float
    check_disk: bool = True
    text: str = ""
    source: str = ""
    styles: tuple[Path, ...] = ()

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(row for sweep in self.sweeps for row in sweep.rows)

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(name for sweep in self.sweeps for name in sweep.parameters))

    def sweep(self, folder: str) -> Sweep:
        for sweep in self.sweeps:
            if sweep.folder == folder:
                return sweep
        known = "".join(f"\n  {shown(s.name)}: {SWEEP_FIGURES}/{s.folder}" for s in self.sweeps)
        raise InputError(f"no sweep has the folder {shown(folder)}. The targets are:{known}")
