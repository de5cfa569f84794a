"""Names for parameters, and for the series into which they split a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from fptsweep.figures.style import GUIDE, LOOKS, PALETTE, shades

SYMBOLS = {
    "alpha": "α",
    "x0": "x₀",
    "dt": "Δt",
    "diffusivity": "D",
    "length": "L",
    "left": "left wall",
    "right": "right wall",
    "potential": "V",
    "beta": "β",
    "sampler": "sampler",
    "t_max": "end time",
    "seed": "seed",
}
AXES = SYMBOLS | {
    "alpha": "index α",
    "x0": "start x₀",
    "dt": "time step Δt",
    "diffusivity": "diffusivity D",
    "length": "length L",
    "beta": "inverse temperature β",
}


def varying(rows: pd.DataFrame, *ignored: str) -> list[str]:
    """The parameters that tell the rows apart. t_max counts only if the rest do not fix it."""
    names = [name for name in SYMBOLS if rows[name].nunique(dropna=False) > 1]
    rest = ["process", *(name for name in names if name != "t_max")]
    if "t_max" in names and rows.groupby(rest, dropna=False).t_max.nunique().max() == 1:
        names.remove("t_max")
    return [name for name in names if name not in ignored]


def describe(row: Any, names: Sequence[str]) -> str:
    def text(value: Any) -> str:
        return (
            "none" if pd.isna(value) else f"{value:.4g}" if isinstance(value, float) else str(value)
        )

    return ", ".join(f"{SYMBOLS[name]} = {text(row[name])}" for name in names)


def split(rows: pd.DataFrame, names: Sequence[str]) -> list[pd.DataFrame]:
    return [part for _, part in rows.groupby(list(names), dropna=False)] if names else [rows]


def coloured(rows: pd.DataFrame, names: Sequence[str]) -> list[tuple[str, Any, pd.DataFrame]]:
    """A label and a colour for each series. With too many, only one parameter sets the colour."""
    parts = split(rows, names)
    if len(parts) > len(PALETTE):
        names = names[:1]
        parts = split(rows, names)
    colours = shades(len(parts)) if len(names) == 1 and len(parts) > 2 else PALETTE
    every = -(-len(parts) // len(PALETTE))
    return [
        (describe(part.iloc[0], names) if number % every == 0 else "", colours[number], part)
        for number, part in enumerate(parts)
    ]


def process_keys(rows: pd.DataFrame, *, plain: bool) -> list[Line2D]:
    """`plain` draws them grey, for a plot whose colours mean something else."""
    return [LOOKS[name].key(GUIDE if plain else None) for name in sorted(rows.process.unique())]


def joined(parts: list[pd.DataFrame], *columns: str) -> list[np.ndarray]:
    """Many curves as one broken line, which draws as fast as one."""
    return [np.concatenate([np.append(part[name], np.nan) for part in parts]) for name in columns]
