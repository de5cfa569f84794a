"""Why a table has no rows for a sweep that seems to ask for it."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.summary.convergence import (
    FREE_IN_A_DT_SERIES,
    FREE_IN_A_PAIR,
    setting_columns,
)


def empty_table_reasons(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> list[str]:
    """One message for each such table of each sweep, which gives the cause and the cure."""
    return [
        f'The table {table} has no rows for the sweep "{sweep}". {reason}'
        for sweep, rows in summary.groupby("sweep", sort=False)
        for table, reasons in _REASONS.items()
        for reason in reasons(rows, parameters)
    ]


def _obstacles(rows: pd.DataFrame, axis: str, keys: list[str]) -> str | None:
    """Name the keys in which the rows differ along with `axis`, or None if there is a series."""

    def has_series(keys: list[str]) -> bool:
        return bool((rows.groupby(keys, dropna=False)[axis].nunique() > 1).any())

    if has_series(keys):
        return None
    matched = ["sweep"]
    differing: list[str] = []
    for key in keys[1:]:
        (matched if has_series([*matched, key]) else differing).append(key)
    return " and ".join(f"`{key}`" for key in differing)


def _unpaired(rows: pd.DataFrame, parameters: Sequence[str]) -> Iterator[str]:
    keys = [*setting_columns(rows, parameters, but=FREE_IN_A_PAIR), "particles"]
    if {WALK, FLIGHT} <= set(rows.process) and (differing := _obstacles(rows, "process", keys)):
        yield f"Its walks and its flights differ in {differing}. Give them the same values."


def _no_series(rows: pd.DataFrame, axis: str, keys: list[str]) -> Iterator[str]:
    """A sweep seems to ask for a series if one process has several values of `axis`."""
    asked = (rows.groupby("process")[axis].nunique() > 1).any()
    if asked and (differing := _obstacles(rows, axis, keys)):
        yield (
            f"Its rows that differ in `{axis}` also differ in {differing}. "
            f"List several values of `{axis}` in one case."
        )


def _no_dt_series(rows: pd.DataFrame, parameters: Sequence[str]) -> Iterator[str]:
    keys = setting_columns(rows, parameters, but=FREE_IN_A_DT_SERIES)
    return _no_series(rows[rows["dt"] > 0], "dt", keys)


def _no_particle_series(rows: pd.DataFrame, parameters: Sequence[str]) -> Iterator[str]:
    return _no_series(rows[rows.particles > 0], "particles", setting_columns(rows, parameters))


def _nothing_pooled(rows: pd.DataFrame, parameters: Sequence[str]) -> Iterator[str]:
    if rows.seed.nunique() > 1 and not rows.particles.any():
        yield "It simulates nothing, so its seeds have no samples to pool. Raise `particles`."
    keys = [*setting_columns(rows, parameters, but=["seed"]), "particles"]
    yield from _no_series(rows[rows.particles > 0], "seed", keys)


_REASONS: dict[str, Callable[[pd.DataFrame, Sequence[str]], Iterator[str]]] = {
    "walk_against_flight": _unpaired,
    "convergence_dt": _no_dt_series,
    "convergence_particles": _no_particle_series,
    "pooled": _nothing_pooled,
}
