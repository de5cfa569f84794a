"""Parquet files, among them fptsweep's own samples, whose metadata say what they are."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fptsweep.errors import InputError, shown
from fptsweep.measured.geometry import GEOMETRY_KEYS, Geometry
from fptsweep.measured.readers.cells import Column, Table
from fptsweep.measured.readers.columns import ReadOptions
from fptsweep.measured.readers.extraction import measurements_of
from fptsweep.measured.readers.measurements import Measurements
from fptsweep.model import FLIGHT, Model
from fptsweep.model.model import DEFAULTS
from fptsweep.sweep.storage.shards import metadata_of, opened, stored_shards

_KEYS_OF_THE_LAWS = (*GEOMETRY_KEYS, "alpha", "process", "dt", "diffusivity", "sampler", "target")


def read_folder(folder: Path, options: ReadOptions) -> Measurements:
    paths = sorted(path for path in folder.glob("[!._]*.parquet") if path.is_file())
    if not paths:
        raise InputError(
            "holds no Parquet files. Name a file, or one point's folder under results/samples."
        )
    return read_parquet(paths, options, folder)


def read_parquet(
    paths: list[Path], options: ReadOptions, folder: Path | None = None
) -> Measurements:
    described, schemas, sizes = {}, {}, []
    for path in paths:
        with opened(path) as file:
            described[path] = metadata_of(file, path) or {}
            schemas[path] = [
                n for n in file.schema_arrow.names if not n.startswith("__index_level_")
            ]
            sizes.append(file.metadata.num_rows)
    origins = {metadata.get("identity"): path for path, metadata in described.items()}
    if len(origins) > 1:
        first, second, *_ = origins.values()
        raise InputError(
            f"{first.name} and {second.name} are of different points. Move one out of the folder."
        )
    names, ends = list(dict.fromkeys(n for own in schemas.values() for n in own)), np.cumsum(sizes)

    def place(row: int) -> str:
        file = int(np.searchsorted(ends, row, side="right"))
        return f"{paths[file].name}, " * bool(folder) + f"row {row + 1 - ends[file] + sizes[file]}"

    def part(path: Path, name: str) -> pd.Series:
        if schemas[path].count(name) != 1:
            raise InputError(f"{path.name} must have one column {shown(name)}, as the others do.")
        with opened(path) as file:
            return file.read([name])[name].to_pandas()

    def column(number: int) -> Column:
        return Column.of_values(pd.concat([part(path, names[number]) for path in paths]), place)

    table = Table(names, column)
    if not described[paths[0]]:
        return measurements_of(table, options)
    if folder:
        stored_shards(folder)  # which refuses shards that overlap
    return _own_samples(table, options, list(described.values()))


def _own_samples(table: Table, options: ReadOptions, shards: list[dict[str, Any]]) -> Measurements:
    if options.time in ("leapover", "entry"):
        raise InputError(f'"{options.time}" holds no passage times. Leave out --time-column.')
    if "entry" in table.names:
        if options.entry not in (None, "entry", str(table.names.index("entry") + 1)):
            raise InputError("these samples bring their own entries. Leave out --entry-column.")
        options = replace(options, entry="entry")
    data, settings = measurements_of(table, options, suspect_unused=False), shards[0]["model"]
    warnings, no_law_reason = list(data.warnings), None
    others = [k for k in settings if k not in _KEYS_OF_THE_LAWS and settings[k] != DEFAULTS.get(k)]
    if settings["process"] == FLIGHT and settings.get("target") == "point":
        no_law_reason = "these flights had to hit a point, and the laws are those of passing a wall"
    elif settings["process"] == FLIGHT and settings["potential"] is not None:
        no_law_reason = "these are flights under a force, which have no exact continuum law"
    elif others:
        no_law_reason = f"these samples were drawn with `{others[0]}`, which the laws do not have"
    geometry = {key: settings[key] for key in GEOMETRY_KEYS if key in settings}
    try:
        Geometry.of(geometry)
    except InputError:  # such as a start on the wall, which only a stepped flight can have
        if settings["length"] is not None or settings["potential"] is not None:
            no_law_reason = no_law_reason or "their geometry has no continuum law"
        geometry = {}
    try:
        model = Model(**settings)
    except (InputError, TypeError):  # what was stored still opens, even if it is refused today
        pass
    else:
        revisions = sorted({shard.get("sampler_revision", 1) for shard in shards})
        causes = filter(None, (model.kind.retracted(model, revision) for revision in revisions))
        warnings += [f"Some samples were drawn from a wrong law: {cause}" for cause in causes]
    return replace(
        data,
        warnings=tuple(warnings),
        dt=settings["dt"] if data.columns["time"] in ("fpt", "fpt_embedded") else None,
        geometry=geometry,
        no_law_reason=no_law_reason,
    )
