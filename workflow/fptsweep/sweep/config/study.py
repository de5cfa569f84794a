"""A study as the config describes it: sweeps of rows."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fptsweep.errors import InputError, shown
from fptsweep.model import FIELDS, KEYS, limits
from fptsweep.model.point import Point
from fptsweep.sweep.config.axes import listed, read_axis
from fptsweep.sweep.config.plots import Plot
from fptsweep.sweep.storage.files import SWEEP_FIGURES
from fptsweep.text import digest, file_name

PAPER_SWEEP_NAME = "paper figure 4"


def name_of(points: tuple[Point, ...]) -> str:
    """Return the name of one point, or of several that are pooled."""
    others = " ".join(point.name for point in points[1:])
    return points[0].name + (f"+{digest(others)}" if others else "")


@dataclass(frozen=True)
class Row:
    """A row of the summary: one point of a sweep, at one particle count.

    `formula` is the potential as it was written, if that has `parameters` in it.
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

    @property
    def keys(self) -> dict[str, Any]:
        """The value of every key."""
        fields = {name: getattr(self.point.model, name) for name in FIELDS}
        run = {"t_max": self.point.t_max, "seed": self.point.seed, "particles": self.particles}
        return fields | run

    def has(self, settings: Mapping[str, Any], parameters: Collection[str]) -> bool:
        """Whether its sweep's name, its keys and its parameters have these values, as a config
        would write them. `parameters` are those of the whole study, and go before keys."""
        others = {"sweep": self.sweep, **dict(self.parameters)}
        return all(
            self.keys[name] in read_axis(name, value)
            if name in KEYS and name not in parameters
            else name in others and others[name] in listed(name, value)
            for name, value in settings.items()
        )


@dataclass(frozen=True)
class Sweep:
    """A named set of rows, which are drawn together."""

    name: str
    rows: tuple[Row, ...]
    parameters: tuple[str, ...] = ()
    plots: tuple[Plot, ...] = ()
    figures: str = "all"  # or "main", or "none"
    keep: int = limits.MAX_PARTICLES  # how many particles of each point are stored as samples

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
    """A whole config. `text` is what was written, for the report, and `source` says where."""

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

    @property
    def paper_sweep(self) -> Sweep:
        """The sweep whose rows the paper's claims check. The last sweep stands in if there is none."""
        return next((s for s in self.sweeps if s.name == PAPER_SWEEP_NAME), self.sweeps[-1])

    def sweep(self, folder: str) -> Sweep:
        for sweep in self.sweeps:
            if sweep.folder == folder:
                return sweep
        known = "".join(f"\n  {shown(s.name)}: {SWEEP_FIGURES}/{s.folder}" for s in self.sweeps)
        raise InputError(f"no sweep has the folder {shown(folder)}. The targets are:{known}")
