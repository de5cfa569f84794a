"""The table `overview`: the summary's rows in few columns, for a person with a spreadsheet."""

from collections.abc import Sequence

import pandas as pd

from fptsweep.model import values

MOST_COLUMNS = 15
_ENDS = ("", "_low", "_high", "_theory")
# A row's main estimate is the first of these that it has.
_MAIN_ESTIMATES = (
    "exponent",
    "mean",
    "decay_rate",
    "escaped_share",
    "median",
    "absorbed_fraction",
)
_RESULTS = ("verdict", "quantity", *(f"estimate{end}" for end in _ENDS), "reason")


def overview(summary: pd.DataFrame, parameters: Sequence[str] = ()) -> pd.DataFrame:
    """Select the keys that vary, the verdict, and the main estimate with its interval and theory."""
    quantity = _main_quantity(summary)
    results = summary[["verdict", "reason"]].assign(quantity=quantity)
    for end in _ENDS:
        cells = (summary[name + end][quantity == name] for name in _MAIN_ESTIMATES)
        results["estimate" + end] = pd.concat(cells)
    taken = {name: f"parameter {name}" for name in (*_RESULTS, "other_keys")}
    keys = summary[_varying_keys(summary, parameters)].rename(columns=taken)
    keys = _narrowed(keys, MOST_COLUMNS - 1 - len(_RESULTS))
    return pd.concat([summary[["sweep"]], keys, results[list(_RESULTS)]], axis=1)


def _main_quantity(summary: pd.DataFrame) -> pd.Series:
    """Choose each row's first estimate that has an interval, or without samples an exact value."""
    chosen = pd.Series(pd.NA, summary.index, "string")
    for name in reversed(_MAIN_ESTIMATES):
        exact = summary[f"{name}_theory"].abs() < float("inf")
        measured = summary[[name, f"{name}_low", f"{name}_high"]].notna().all(axis=1)
        chosen[measured.where(summary.particles > 0, exact)] = name
    return chosen


def _varying_keys(summary: pd.DataFrame, parameters: Sequence[str]) -> list[str]:
    """List the keys that vary, the most important first. If none does, list the required ones."""
    columns = list(summary.columns)
    keys = columns[1 : columns.index("particles") + 1]
    varying = [key for key in keys if summary[key].nunique(dropna=False) > 1]
    # These follow from the other keys, unless some rows differ in nothing else.
    for key in ("formula", "t_max"):
        others = [name for name in varying if name != key]
        if not summary.duplicated(["sweep", *others]).any():
            varying = others
    first = ("process", "alpha", "x0", "dt", "particles", *parameters)
    varying.sort(key=lambda key: key not in first)
    return varying or ["alpha", "x0", "particles"]


def _narrowed(keys: pd.DataFrame, room: int) -> pd.DataFrame:
    """The keys that do not fit share the last column, as text such as "beta = 2, length = 4"."""
    if keys.shape[1] <= room:
        return keys

    def text(cells: dict[str, object]) -> str:
        return ", ".join(
            f"{key} = {values.plain(value) if isinstance(value, float) else value}"
            for key, value in cells.items()
            if pd.notna(value)
        )

    others = [text(cells) for cells in keys.iloc[:, room - 1 :].to_dict("records")]
    return keys.iloc[:, : room - 1].assign(other_keys=pd.array(others, "string"))
