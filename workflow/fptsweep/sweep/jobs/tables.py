"""The tables job: findings put in the config's order, and written as Parquet and CSV."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from fptsweep.model.keys import KEYS, OPTIONAL
from fptsweep.statistics.summary import convergence
from fptsweep.sweep.config.study import Row, Sweep, name_of
from fptsweep.sweep.jobs.optima import optima
from fptsweep.sweep.jobs.overview import overview
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout, whole_file
from fptsweep.text import spreadsheet_text

# While the tables are made, a parameter's column has this prefix. It can then not be taken for the
# key or the result that has its name.
_PARAMETER = "parameter "


def gather_tables(
    sweeps: Sequence[Sweep], parts: Mapping[str, list[str]], layout: Layout
) -> dict[str, pd.DataFrame]:
    """Every table but `optima`, for these sweeps. `parts` names the parts of each sweep's folder."""
    names = list(dict.fromkeys(name for sweep in sweeps for name in sweep.parameters))
    parameters = [_PARAMETER + name for name in names]
    rows = [row for sweep in sweeps for row in sweep.rows]
    pools = [row for sweep in sweeps for row in sweep.pooled]
    keys, pooled_keys = (_keys(own, parameters, layout) for own in (rows, pools))
    found = {
        kind: pd.concat(
            pd.read_parquet(layout.located(files.findings(kind).format(part=part))).assign(
                sweep=sweep.name
            )
            for sweep in sweeps
            for part in parts[sweep.folder]
        )
        for kind in files.COMPARE_OUTPUTS
    }

    def joined(keys: pd.DataFrame, kind: str) -> pd.DataFrame:
        table = keys.merge(found[kind], on=["sweep", "point", "particles"])
        return table[[*table.columns.drop(["point", "samples"]), "samples"]]

    summary, pooled_keys = joined(keys, "rows"), _with_seeds(pooled_keys, pools)
    tables = {
        "curves": joined(keys, "curves"),
        "leapovers": joined(keys, "leapovers"),
        "pooled": _with_total_particles(joined(pooled_keys, "rows")),
        "pooled_curves": _with_total_particles(joined(pooled_keys, "curves")),
        "pooled_leapovers": _with_total_particles(joined(pooled_keys, "leapovers")),
        "walk_against_flight": convergence.walk_against_flight(summary, parameters),
        "convergence_dt": convergence.convergence_in_dt(summary, parameters),
        "convergence_particles": convergence.convergence_in_particles(summary, parameters),
        "summary": summary,
    }
    tables = {name: _with_plain_names(table, names) for name, table in tables.items()}
    return {"overview": overview(tables["summary"], names), **tables}


def _with_plain_names(table: pd.DataFrame, parameters: list[str]) -> pd.DataFrame:
    """Give each parameter's column its name. Any other column of that name is left out."""
    plain = {_PARAMETER + name: name for name in parameters if _PARAMETER + name in table}
    return table.drop(columns=list(plain.values()), errors="ignore").rename(columns=plain)


def _keys(rows: list[Row], parameters: list[str], layout: Layout) -> pd.DataFrame:
    """Make the columns that identify each row."""
    types = {name: _column_type(name) for name in KEYS} | dict.fromkeys(parameters, float)
    named = ["formula", *parameters] if parameters else []
    columns = [
        "sweep",
        *convergence.POINT[:-2],
        *named,
        "t_max",
        "seed",
        "particles",
        "point",
        "samples",
    ]
    cells = [
        row.keys
        | {_PARAMETER + name: number for name, number in row.parameters}
        | {"sweep": row.sweep, "formula": row.formula, "point": name_of(row.points)}
        | {"samples": ";".join(layout.samples(point).as_posix() for point in row.points)}
        for row in rows
    ]
    return pd.DataFrame(cells, columns=columns).astype(types | dict.fromkeys(named[:1], "string"))


def _column_type(key: str) -> type | str:
    """A key that can be left out needs a type that has empty cells."""
    kind = KEYS[key].type
    if key in OPTIONAL:
        return {str: "string", int: "Int64"}.get(kind, kind)
    return object if kind is str else kind


def _with_seeds(keys: pd.DataFrame, pools: list[Row]) -> pd.DataFrame:
    seeds = [" ".join(str(point.seed) for point in row.points) for row in pools]
    keys = keys.rename(columns={"seed": "seeds"}).assign(seeds=pd.array(seeds, "string"))
    counts = pd.array([len(row.points) for row in pools], "int64")
    keys.insert(keys.columns.get_loc("particles"), "replicates", counts)
    return keys


def _with_total_particles(pooled: pd.DataFrame) -> pd.DataFrame:
    """Let a pooled row's `particles` count those of all its seeds."""
    return pooled.assign(particles=pooled.particles * pooled.replicates)


def write_tables(plan: Plan, layout: Layout) -> None:
    folder = layout.root / "tables"
    tables = gather_tables(plan.study.sweeps, plan.parts_of, layout)
    tables["optima"] = optima(plan.study.sweeps, tables["summary"])
    for name, table in tables.items():
        write_table(table, folder / name)
    if not plan.study.paper_figures:
        for path in folder.glob("paper_claims.*"):
            files.remove(path)


def write_table(table: pd.DataFrame, stem: Path) -> None:
    """Write Parquet and CSV. Unless the CSV is ASCII it gets a byte-order mark, which Excel needs."""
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
