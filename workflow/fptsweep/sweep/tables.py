"""The tables job: findings put in the config's order, and written as Parquet and CSV."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from fptsweep.statistics import across
from fptsweep.sweep import files
from fptsweep.sweep.files import Layout, whole_file
from fptsweep.sweep.plan import Plan
from fptsweep.sweep.study import Row, Sweep
from fptsweep.text import spreadsheet_text


def gather_tables(
    sweeps: Sequence[Sweep], parts: Mapping[str, list[str]], layout: Layout
) -> dict[str, pd.DataFrame]:
    """Every table, for these sweeps. `parts` names the parts of each sweep's folder."""
    parameters = list(dict.fromkeys(name for sweep in sweeps for name in sweep.parameters))
    keys = _keys([row for sweep in sweeps for row in sweep.rows], parameters, layout)

    def joined(kind: str) -> pd.DataFrame:
        found = pd.concat(
            pd.read_parquet(layout.located(files.findings(kind).format(part=part))).assign(
                sweep=sweep.name
            )
            for sweep in sweeps
            for part in parts[sweep.folder]
        )
        table = keys.merge(found, on=["sweep", "point", "particles"])
        return table[[*table.columns.drop(["point", "samples"]), "samples"]]

    summary = joined("rows")
    return {
        "curves": joined("curves"),
        "walk_against_flight": across.walk_against_flight(summary, parameters),
        "convergence_dt": across.convergence_in_dt(summary, parameters),
        "convergence_particles": across.convergence_in_particles(summary, parameters),
        "summary": summary,
    }


def _keys(rows: list[Row], parameters: list[str], layout: Layout) -> pd.DataFrame:
    """The columns that say which row is which."""
    types = {"length": float, "potential": "string"} | dict.fromkeys(parameters, float)
    named = ["formula", *parameters] if parameters else []
    columns = [
        "sweep",
        *across.POINT[:-2],
        *named,
        "t_max",
        "seed",
        "particles",
        "point",
        "samples",
    ]
    cells = [
        vars(row.point.model)
        | dict(row.parameters)
        | {"sweep": row.sweep, "formula": row.formula, "particles": row.particles}
        | {"t_max": row.point.t_max, "seed": row.point.seed, "point": row.point.name}
        | {"samples": layout.samples(row.point).as_posix()}
        for row in rows
    ]
    return pd.DataFrame(cells, columns=columns).astype(types | dict.fromkeys(named[:1], "string"))


def write_tables(plan: Plan, layout: Layout) -> None:
    folder = layout.root / "tables"
    for name, table in gather_tables(plan.study.sweeps, plan.parts_of, layout).items():
        write_table(table, folder / name)
    if not plan.study.paper_figures:
        for path in folder.glob("paper_claims.*"):
            files.remove(path)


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
