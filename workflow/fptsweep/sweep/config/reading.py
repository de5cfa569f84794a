"""The config, checked whole and expanded into rows."""

import itertools
import math
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from fptsweep.errors import InputError, located, shown
from fptsweep.model import FIELDS, FLIGHT, KEYS, WALK, Model, limits, values
from fptsweep.model.point import DEFAULT_SEED, Point, read_seed
from fptsweep.sweep.config import yaml_file
from fptsweep.sweep.config.axes import (
    TOP_KEYS,
    check_keys,
    check_rows,
    is_none,
    listed,
    read_axis,
)
from fptsweep.sweep.config.parameters import check_formula, read_parameters, used_in, written_in
from fptsweep.sweep.config.plots import read_plots
from fptsweep.sweep.config.study import PAPER_SWEEP_NAME, Row, Study, Sweep

PAPER_SWEEP: dict[str, Any] = {
    "name": PAPER_SWEEP_NAME,
    "process": [WALK, FLIGHT],
    "alpha": [0.4, 0.6, 0.8, 1],
    "x0": 2,
    "dt": 0.125,
    "particles": 1_000_000,
    "t_max": 1000,
}
_REQUIRED = ("alpha", "x0", "particles")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Grid(NamedTuple):
    """The values along each axis of one case. A parameter may have the name of a key."""

    keys: dict[str, list[Any]]
    parameters: dict[str, list[float]]

    @property
    def size(self) -> int:
        return math.prod(len(axis) for axes in self for axis in axes.values())


def load_study(path: Path, overrides: Mapping[str, Any] | None = None) -> Study:
    with located(str(path)):
        text = yaml_file.read_text(path)
        content = yaml_file.load(text)
        if overrides and isinstance(content, dict):
            study = read_study(content | dict(overrides))
        else:
            study = read_study(content, text)
    return replace(study, source=str(path))


def read_study(content: object, text: str | None = None) -> Study:
    if not isinstance(content, dict):
        raise InputError("expected a mapping with a `sweeps` list. See config/README.md.")
    check_keys(content, TOP_KEYS)
    if isinstance(content.get("seed"), list | dict):
        raise InputError(
            "the top-level seed is one number. For replicates, put the list inside a sweep, as "
            "`seed: [1, 2, 3]`."
        )
    seed = read_seed(content.get("seed", DEFAULT_SEED))
    paper = _switch(content, "paper_figures", default=False)
    sweeps = content.get("sweeps") or []
    if not isinstance(sweeps, list) or not (sweeps or paper):
        raise InputError(
            "`sweeps` must be a list of at least one sweep, each starting with a dash."
        )
    grids: dict[str, list[Grid]] = {}
    shared = _options(content)
    options: dict[str, dict[str, Any]] = {}
    size = 0
    for number, sweep in enumerate(sweeps + [PAPER_SWEEP] * paper, start=1):
        with located(f"sweep {number}"):
            name = _name(sweep, number)
        with located(f"sweep {shown(name)}"):
            if name in grids:
                raise InputError("two sweeps have this name. Rename one.")
            grids[name] = _grids(sweep, seed)
            plots = read_plots(sweep.get("plots"), _parameters_of(*grids[name]))
            options[name] = shared | _options(sweep) | {"plots": plots}
            size += sum(grid.size for grid in grids[name])
            check_rows(size)
    _check_shared_names([grid for cases in grids.values() for grid in cases])
    found = tuple(replace(_sweep(name, cases), **options[name]) for name, cases in grids.items())
    seconds = 60 * values.scale("job_minutes", content.get("job_minutes", 10))
    study = Study(found, seed, paper, seconds, _switch(content, "check_disk", default=True))
    return replace(study, text=text or yaml.dump(content, allow_unicode=True, sort_keys=False))


def _switch(content: dict[str, Any], key: str, *, default: bool) -> bool:
    value = _TRUTH.get(str(content.get(key, default)).strip().lower())
    if value is None:
        raise InputError(f"{key} must be true or false, not {shown(content[key])}.")
    return value


def _options(mapping: dict[str, Any]) -> dict[str, Any]:
    """Read the settings that can stand both at the top level and in a sweep."""
    found: dict[str, Any] = {}
    if "figures" in mapping:
        found["figures"] = values.choice("figures", mapping["figures"], ("all", "main", "none"))
    if "keep" in mapping:
        found["keep"] = _keep(mapping["keep"])
    return found


def _keep(value: object) -> int:
    if str(value).strip().lower() == "all":
        return limits.MAX_PARTICLES
    try:
        return values.whole("keep", value, 0, limits.MAX_PARTICLES)
    except InputError:
        raise InputError(
            f"keep must be `all` or one whole number from 0 to {limits.MAX_PARTICLES:.0e}, not "
            f"{shown(value)}. It is how many of each point's particles are stored, such as 1e6."
        ) from None


def _name(sweep: object, number: int) -> str:
    if not isinstance(sweep, dict):
        raise InputError(f"expected keys such as alpha, x0 and particles, not {shown(sweep)}.")
    name = sweep.get("name", f"sweep {number}")
    if not isinstance(name, str | int | float) or not str(name).strip():
        raise InputError(f"name must be some text, not {shown(name)}. Put it in quotes.")
    name = str(name)
    if len(name) > limits.MAX_NAME_LENGTH:
        raise InputError(f"name is longer than {limits.MAX_NAME_LENGTH} characters. Shorten it.")
    if any(unicodedata.category(char) in ("Cc", "Cs") and char not in "\t\n\r" for char in name):
        raise InputError(f"name {shown(name)} holds a control character. Remove it.")
    return name


def _grids(sweep: dict[str, Any], seed: int) -> list[Grid]:
    """Make one grid for each case. A formula that has a parameter in it stays as it was written."""
    check_keys(sweep, ("name", "cases", "parameters", "plots", "figures", "keep", *KEYS))
    cases = sweep.get("cases", [{}])
    if not isinstance(cases, list) or not cases or not all(isinstance(c, dict) for c in cases):
        raise InputError("`cases` must be a list such as [{length: 2, x0: 1}, {length: 4, x0: 2}].")
    shared, grids, size = _axes(sweep), [], 0
    for number, case in enumerate(cases, start=1):
        with located(f"case {number}"):
            check_keys(case, ("parameters", *KEYS))
            own = _axes(case)
            if both := [n for a, b in zip(own, shared, strict=True) for n in a if n in b]:
                raise InputError(f"{both[0]} is also set for the whole sweep. Keep one of the two.")
        keys: dict[str, list[Any]] = {"seed": [seed], "t_max": [None], "potential": [None]}
        keys |= shared.keys | own.keys
        parameters = shared.parameters | own.parameters
        if missing := [key for key in _REQUIRED if key not in keys]:
            raise InputError(f"{missing[0]} is missing. Every point needs alpha, x0 and particles.")
        keys["potential"] = _potentials(keys["potential"], tuple(parameters))
        grids.append(Grid(keys, parameters))
        size += grids[-1].size
        check_rows(size)
    used = {
        name
        for grid in grids
        for formula in grid.keys["potential"]
        for name in used_in(formula, grid.parameters)
    }
    if unused := [name for name in _parameters_of(*grids) if name not in used]:
        raise InputError(
            f"no potential uses the parameter {shown(unused[0])}. Use it, or remove it."
        )
    return grids


def _axes(mapping: dict[str, Any]) -> Grid:
    keys = {
        key: listed(key, entry, str) if key == "potential" else read_axis(key, entry)
        for key, entry in mapping.items()
        if key in KEYS
    }
    return Grid(keys, read_parameters(mapping.get("parameters", {})))


def _parameters_of(*grids: Grid) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for grid in grids for name in grid.parameters))


def _check_shared_names(grids: list[Grid]) -> None:
    for name in _parameters_of(*grids):
        if any(name in grid.keys for grid in grids):
            raise InputError(
                f"{name} is both a key and one of the `parameters`, and the tables have only one "
                "column of that name. Rename the parameter, which simulates nothing again."
            )


def _potentials(formulas: list[Any], names: tuple[str, ...]) -> list[str | None]:
    found = []
    for formula in formulas:
        if not is_none(formula):
            check_formula(formula, names)
        found += [formula] if used_in(formula, names) else read_axis("potential", [formula])
    return list(dict.fromkeys(found))


def _sweep(name: str, grids: list[Grid]) -> Sweep:
    rows = []
    for grid in grids:
        keys = sorted((key for key in FIELDS if key in grid.keys), key=lambda key: key != "process")
        axes = {key: grid.keys[key] for key in keys} | grid.parameters
        sampled = any(grid.keys["particles"])
        for combination in itertools.product(*axes.values()):
            settings: dict[str, Any] = dict(zip(axes, combination, strict=True))
            numbers = {n: settings[n] for n in used_in(settings["potential"], grid.parameters)}
            formula = settings["potential"] if numbers else None
            fields = {key: settings[key] for key in keys}
            try:
                written: dict[str, Any] = (
                    {"potential": written_in(formula, numbers)} if formula else {}
                )
                model = Model(**fields | written)
                points = [
                    Point.of(model, t, s, sampled=sampled)
                    for t in grid.keys["t_max"]
                    for s in grid.keys["seed"]
                ]
            except InputError as error:
                given = (item for item in (fields | numbers).items() if item != ("potential", None))
                where = ", ".join(f"{key} = {value}" for key, value in given)
                raise InputError(f"sweep {shown(name)}: at {where}: {error}") from None
            rows += [
                Row(name, point, count, formula, tuple(numbers.items()))
                for point in points
                for count in sorted(grid.keys["particles"])
            ]
    return Sweep(name, tuple(dict.fromkeys(rows)), _parameters_of(*grids))
