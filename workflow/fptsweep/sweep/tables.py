"""The tables job: findings put in the config's order, and written as Parquet and CSV."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from fptsweep.statistics import across
from fptsweep.sweep.config import Study
from fptsweep.sweep.files import Layout, whole_file
from fptsweep.text import spreadsheet_text


def write_tables(
    study: Study, layout: Layout, row_files: Iterable[str], curve_files: Iterable[str]
) -> None:
    keys = pd.DataFrame(
        {"sweep": row.sweep, "process": row.point.model.process}
        | asdict(row.point.model)
        | {"t_max": row.point.t_max, "seed": row.point.seed, "particles": row.particles}
        | {"point": row.point.name, "samples": layout.samples(row.point).as_posix()}
        for row in study.rows
    ).astype({"length": float, "potential": "string"})

    def joined(files: Iterable[str]) -> pd.DataFrame:
        found = pd.concat([pd.read_parquet(path) for path in files])
        table = keys.merge(found, on=["point", "particles"], how="left").drop(columns="point")
        return table[[*table.columns.drop("samples"), "samples"]]

    summary = joined(row_files)
    tables = {
        "curves": joined(curve_files),
        "walk_against_flight": across.walk_against_flight(summary),
        "convergence_dt": across.convergence_in_dt(summary),
        "convergence_particles": across.convergence_in_particles(summary),
        "summary": summary,
    }
    for name, table in tables.items():
        write_table(table, layout.root / "tables" / name)


def write_table(table: pd.DataFrame, stem: Path) -> None:
    """The CSV has a byte-order mark if it needs one, without which Excel misreads UTF-8."""
    with whole_file(stem.with_suffix(".parquet")) as partial:
        table.to_parquet(partial, index=False)
    safe, plain = table.copy(), True
    for name in table.select_dtypes(include=["object", "string"]):
        texts = {text: spreadsheet_text(text) for text in table[name].dropna().unique()}
        safe[name] = table[name].map(texts)
        plain &= all(text.isascii() for text in texts)
    with whole_file(stem.with_suffix(".csv")) as partial:
        safe.to_csv(
            partial, index=False, encoding="utf-8" if plain else "utf-8-sig", lineterminator="\r\n"
        )
