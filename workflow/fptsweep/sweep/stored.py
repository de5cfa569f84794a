"""A finished study, opened for a user's own analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fptsweep.errors import InputError
from fptsweep.model import FIELDS, Model
from fptsweep.model.point import Point
from fptsweep.sweep import files
from fptsweep.sweep.files import Layout
from fptsweep.sweep.shards import holding, opened, verify

_TABLES = (*files.TABLES, "paper_claims")


class Results:
    """Each table is an attribute, read on first use. One that the study lacks is empty."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in _TABLES:
            raise AttributeError(f"a study has no {name!r}. Its tables are {', '.join(_TABLES)}.")
        path, table = self.folder / "tables" / f"{name}.parquet", pd.DataFrame()
        if path.exists():
            try:
                table = pd.read_parquet(path)
            except (OSError, pa.ArrowException) as error:
                raise InputError(f"cannot read {path} ({error}). Run the study again.") from None
        setattr(self, name, table)
        return table

    def __dir__(self) -> list[str]:
        return [*_TABLES, "folder", "model", "samples"]

    def __repr__(self) -> str:
        return f"fptsweep.load({str(self.folder)!r})"

    def model(self, row: Any) -> Model:
        """`row` is a row of a table, or its label in the summary."""
        cells = self._cells(row)
        return Model(**{key: cells[key] for key in FIELDS if pd.notna(cells.get(key))})

    def samples(self, row: Any) -> pd.DataFrame:
        """The row's own particles, and no later ones. A pooled row's have a `seed` column."""
        cells, model = self._cells(row), self.model(row)
        if not cells["particles"]:
            raise InputError("this row is theory alone, and has no samples. Raise its particles.")
        if "seeds" not in cells:
            return self._read(Point.of(model, cells["t_max"], cells["seed"]), cells["particles"])
        points = [Point.of(model, cells["t_max"], seed) for seed in cells["seeds"].split()]
        parts = [
            self._read(p, cells["particles"] // len(points)).assign(seed=p.seed) for p in points
        ]
        return pd.concat(parts, ignore_index=True)

    def _read(self, point: Point, count: int) -> pd.DataFrame:
        tables = []
        for shard in holding(Layout(self.folder).samples(point), 0, int(count)):
            with opened(shard.path) as file:
                verify(point, shard, file)
                tables.append(file.read()[: int(count) - shard.first])
        return pa.concat_tables(tables).to_pandas()

    def _cells(self, row: Any) -> Mapping[str, Any]:
        if pd.api.types.is_integer(row) and row in self.summary.index:
            row = self.summary.loc[row]
        if isinstance(row, pd.DataFrame):
            if len(row) != 1:
                raise InputError(
                    f"this is a table of {len(row)} rows. Choose one, as with .iloc[0]."
                )
            row = row.iloc[0]
        cells = row._asdict() if hasattr(row, "_asdict") else row
        needed = {"process", "alpha", "x0", "dt", "length", "potential", "t_max", "particles"}
        if not isinstance(cells, Mapping | pd.Series) or not needed <= set(cells.keys()):
            raise InputError("expected a whole row of the summary, such as study.summary.iloc[0].")
        return dict(cells)


def load(folder: str | Path = ".") -> Results:
    """Open the study that ran in `folder`. Its results folder will do as well."""
    for root in (Path(folder).expanduser() / "results", Path(folder).expanduser()):
        if Layout(root).located(files.SUMMARY).is_file():
            return Results(root.absolute())
    raise InputError(
        f"{folder} holds no finished study: there is no {files.SUMMARY}. Run it first."
    )
