"""Users' times, with what their file says about them."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fptsweep.measured.observations.arrays import PassageTimes


@dataclass(frozen=True)
class Measurements:
    """A sample, and what its file says about it.

    `columns` names the column that was read for each role, and `unused_columns` the others.
    `empty_rows` counts the rows that may each be a particle that never arrived. `groups` has each
    particle's value in the column of `--by`. Only fptsweep's own samples bring a tick `dt`, the
    keys of their `geometry`, and perhaps a `no_law_reason` why no law can be fitted to them.
    """

    passages: PassageTimes
    columns: dict[str, str | int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    empty_rows: int = 0
    unused_columns: tuple[str | int, ...] = ()
    groups: pd.Categorical | None = None
    dt: float | None = None
    geometry: dict[str, Any] = field(default_factory=dict)
    no_law_reason: str | None = None

    def by_group(self) -> dict[str, "Measurements"]:
        assert self.groups is not None
        return {
            label: replace(self, passages=self.passages.rows(self.groups == label), groups=None)
            for label in self.groups.categories
        }
