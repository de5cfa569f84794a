"""Words for keys and columns: typeset for a figure, and plain for a caption or the page."""

import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd

from fptsweep.figures.toolkit.looks import LOOKS
from fptsweep.figures.toolkit.typeset import short, tex_formula, tex_name, tex_number
from fptsweep.model import DEFAULTS

# Each numeric key's noun, and its symbol as text and in TeX.
_NUMBERS = {
    "alpha": ("index", "α", r"\alpha"),
    "x0": ("start", "x₀", "x_0"),
    "dt": ("time step", "Δt", r"\Delta t"),
    "diffusivity": ("diffusivity", "D", "D"),
    "length": ("length", "L", "L"),
    "beta": ("inverse temperature", "β", r"\beta"),
    "t_max": ("end time", "end time", r"t_\mathrm{max}"),
    "particles": ("number of particles", "N", "N"),
}
_WORDS = {
    "process": "{}",
    "left": "left wall {}",
    "right": "right wall {}",
    "sampler": "{} sampler",
    "target": "target: {}",
    "seed": "seed {}",
}
_COLUMNS = {
    "exponent": ("exponent of the density's tail", ""),
    "decay_rate": ("decay rate", "r"),
    "mean": ("mean first-passage time", r"\langle T \rangle"),
    "median": ("median first-passage time", ""),
    "capped_mean": ("capped mean", r"\langle \min(T, c) \rangle"),
    "absorbed_fraction": ("share absorbed", ""),
    "left_share": ("share absorbed on the left", ""),
    "right_share": ("share absorbed on the right", ""),
    "escaped_share": ("share that escapes", ""),
    "gof_p": ("goodness of fit", "p"),
    "continuum_gap": ("gap to the continuum", ""),
    "measured_gap": ("measured gap to the continuum", ""),
    "sampling_error": ("greatest error of the survival", ""),
    "x0_lattice": ("start on the lattice", ""),
    "length_lattice": ("length on the lattice", ""),
    "t_min": ("threshold of the fit", r"t_\mathrm{min}"),
    "n_tail": ("number of events in the fit", ""),
    "left": ("left wall", ""),
    "right": ("right wall", ""),
    "potential": ("potential", "V"),
}
_LONGEST_FORMULA = 48
_LEAST_SHIFT = 1e-3  # of a start, below which no figure could show it
_PARAMETER = "parameter "


def parameters_of(summary: pd.DataFrame) -> list[str]:
    """The names of the potentials' parameters. Their columns stand between `formula` and `t_max`."""
    names = list(summary.columns)
    return names[names.index("formula") + 1 : names.index("t_max")] if "formula" in names else []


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
    if key in _NUMBERS:
        return f"${_NUMBERS[key][2]}$" if tex else _NUMBERS[key][1]
    if key in _WORDS or key == "potential":
        return noun(key)
    return f"${tex_name(config_name(key))}$" if tex else config_name(key)


def noun(column: str) -> str:
    if is_parameter(column):
        return column
    if column.endswith("_theory"):
        return "exact " + noun(column.removesuffix("_theory"))
    return (_NUMBERS | _COLUMNS).get(column, (column.replace("_", " "),))[0]


def axis(column: str) -> str:
    if is_parameter(column):
        return f"parameter {symbol(column, tex=True)}"
    tex = (_NUMBERS | _COLUMNS).get(column, ("",))[-1]
    return noun(column) + (f" ${tex}$" if tex else "")


def value(key: str, cell: Any, *, tex: bool = False) -> str:
    if pd.isna(cell):
        return "∞" if key == "length" else "none"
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
    if key in _WORDS:
        return _WORDS[key].format(value(key, cell))
    if key == "length" and pd.isna(cell):
        return "half-line"
    name = ("$V$" if tex else "V") if key == "potential" else symbol(key, tex=tex)
    text = "0" if key == "potential" and pd.isna(cell) else value(key, cell, tex=tex)
    return f"{name} = {text}".replace("$ = $", " = ")


def clauses(row: Any, keys: Sequence[str], *, tex: bool = False) -> list[str]:
    """A parameter that the row's potential does not use is left out."""
    return [
        clause(key, row[key], tex=tex)
        for key in keys
        if key in ("length", "potential") or pd.notna(row[key])
    ]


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
    """Where the lattice puts these rows' start, if that is not x0."""
    moved = rows[rows.x0_lattice.notna()]
    shift = (moved.x0_lattice / moved.x0 - 1).max()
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
    """How `key` follows `to`: as a multiple where it is one."""
    one, other = symbol(key, tex=tex), symbol(to, tex=tex)
    if all(pd.api.types.is_float_dtype(rows[name]) for name in (key, to)):
        ratio = (rows[key] / rows[to]).to_numpy()
        if abs(ratio - ratio[0]).max() < 1e-9 * abs(ratio[0]):
            factor = "" if ratio[0] == 1 else value(key, float(f"{ratio[0]:.4g}"), tex=tex) + " "
            return f"{one} = {factor}{other}".replace("$ = $", " = ").replace("$ $", r"\,")
    return f"{one} tied to {other}"
