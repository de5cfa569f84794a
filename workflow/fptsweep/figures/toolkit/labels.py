"""Words for keys and columns: typeset for a figure, and plain for a caption or the page."""

import textwrap
from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.typeset import short, tex_formula, tex_name, tex_number
from fptsweep.model import DEFAULTS, FIELDS
from fptsweep.model.keys import KEYS as MODEL_KEYS
from fptsweep.model.keys import Key
from fptsweep.statistics.summary.quantities import QUANTITIES

# The sweep's keys, and two that put random and sharp resets on one axis.
RESET_INTERVAL, RESET_KIND = "reset_interval", "reset_kind"
KEYS: Mapping[str, Key] = ChainMap(
    {
        RESET_INTERVAL: Key("1/r or P.", "mean time between resets", axis_order=0),
        RESET_KIND: Key("`random` or `sharp`.", "resets", type=str),
    },
    MODEL_KEYS,
)
_UNSET = {"length": "∞", "potential": "0"}  # the value that an empty cell stands for
_LONGEST_FORMULA = 48
_LEAST_SHIFT = 1e-3  # of a start, below which no figure could show it
_PARAMETER = "parameter "


def parameter_column(name: str) -> str:
    """The figures' name for a potential's parameter. A user may call one `radius`, say, and it
    must not be taken for the model's key or the summary's column of that name."""
    return _PARAMETER + name


def is_parameter(column: str) -> bool:
    return column.startswith(_PARAMETER)


def config_name(column: str) -> str:
    """The name that the user wrote."""
    return column.removeprefix(_PARAMETER)


def symbol(key: str, *, tex: bool = False) -> str:
    """A key's or a parameter's symbol, or its noun if it has none."""
    if is_parameter(key):
        return f"${tex_name(config_name(key))}$" if tex else config_name(key)
    if not KEYS[key].symbol:
        return noun(key)
    return f"${KEYS[key].tex}$" if tex else KEYS[key].symbol


def noun(column: str) -> str:
    if is_parameter(column):
        return column
    if column.endswith("_theory"):
        return "exact " + noun(column.removesuffix("_theory"))
    declared = KEYS.get(column) or QUANTITIES.get(column)
    return (declared and declared.noun) or column.replace("_", " ")


def axis(column: str) -> str:
    """An axis's label: the noun, and then the symbol."""
    if is_parameter(column):
        return f"parameter {symbol(column, tex=True)}"
    declared = KEYS.get(column) or QUANTITIES.get(column)
    return noun(column) + (f" ${declared.tex}$" if declared and declared.tex else "")


def value(key: str, cell: Any, *, tex: bool = False) -> str:
    """A cell's text. With `tex`, long text is shortened to fit a figure."""
    if pd.isna(cell):
        return _UNSET.get(key, "none")
    if key == "potential" and tex:
        if len(cell) <= _LONGEST_FORMULA:
            return f"${tex_formula(cell)}$"
        return " ".join(f"{cell[:24]}…{cell[-16:]}".split())  # a formula holds no $
    if key == "process":
        return LOOKS[cell].name
    if isinstance(cell, str) and tex:  # such as a verdict's reason
        return textwrap.shorten(cell, 30, placeholder="…")
    if isinstance(cell, str) or key == "seed":
        return str(cell)
    if not tex:
        return short(float(cell))
    number = tex_number(float(cell))
    return number if number.replace(".", "").isdigit() else f"${number}$"  # TeX is slow to parse


def clause(key: str, cell: Any, *, tex: bool = False) -> str:
    """One setting, such as "α = 0.5" or "right wall: reflecting"."""
    if key == "process":
        return value(key, cell)
    if key in KEYS and pd.isna(cell) and key not in _UNSET:
        return f"no {noun(key)}"
    if key in KEYS and not KEYS[key].symbol:
        return f"{noun(key)}: {value(key, cell, tex=tex)}"
    return f"{symbol(key, tex=tex)} = {value(key, cell, tex=tex)}".replace("$ = $", " = ")


def clauses(row: Any, keys: Sequence[str], *, tex: bool = False) -> list[str]:
    """The clauses of these keys. One that is not set is left out, unless no other would remain."""
    shown = [key for key in keys if key in _UNSET or pd.notna(row[key])]
    return [clause(key, row[key], tex=tex) for key in shown or keys if shown or key in FIELDS]


def describe(row: Any, keys: Sequence[str], *, tex: bool = False) -> str:
    return ", ".join(clauses(row, keys, tex=tex))


def is_set(row: Any, key: str) -> bool:
    """Whether a key has a value, and not its default."""
    return bool(pd.notna(row[key]) and row[key] != DEFAULTS.get(key))


def source_of_gap(rows: pd.DataFrame) -> str:
    """Whether these rows' gap to the continuum is exact or estimated. Empty if they have none."""
    known = rows[rows.continuum_gap.notna()]
    status = (
        known.reindex(columns=["continuum_status"])
        .continuum_status.astype("string")
        .fillna("exact")
    )
    return " or ".join(sorted(set(status), reverse=True))


def moved_start(rows: pd.DataFrame) -> str:
    """A remark on where the lattice puts the start of these rows. It is empty if that is at x0."""
    moved = rows[rows.x0_lattice.notna()]
    shift = ((moved.x0_lattice - moved.x0) / (moved.x0 - moved.radius.fillna(0))).max()
    if not shift > _LEAST_SHIFT:
        return ""
    name = "start" if len(moved) == len(rows) else "lattice start"
    if moved.x0.nunique() > 1:
        return f" ({name} moved by up to ${float(f'{100 * shift:.2g}'):g}\\%$)"
    digits = 3 if shift > 0.01 else 4
    ends = (_rounded(start, digits) for start in moved.x0_lattice.agg(["min", "max"]))
    return f" ({name} {' to '.join(dict.fromkeys(ends))})"


def _rounded(number: float, digits: int) -> str:
    return value("x0", float(f"{number:.{digits}g}"), tex=True)


def tie(rows: pd.DataFrame, key: str, to: str, *, tex: bool = False) -> str:
    """The clause for a key that changes together with another, such as "L = 2 x₀"."""
    one, other = symbol(key, tex=tex), symbol(to, tex=tex)
    if all(pd.api.types.is_float_dtype(rows[name]) for name in (key, to)):
        ratio = (rows[key] / rows[to]).to_numpy()
        if abs(ratio - ratio[0]).max() < 1e-9 * abs(ratio[0]):
            factor = "" if ratio[0] == 1 else value(key, float(f"{ratio[0]:.4g}"), tex=tex) + " "
            return f"{one} = {factor}{other}".replace("$ = $", " = ").replace("$ $", r"\,")
    return f"{one} tied to {other}"
