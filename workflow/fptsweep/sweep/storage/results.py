"""A finished study, opened for a user's own analysis."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fptsweep.errors import InputError
from fptsweep.model import FIELDS, Model
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import (
    gaps,
    holding,
    listed_shards,
    metadata_of,
    opened,
    sample_fields,
    stored_shards,
)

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
        cells = self._cells(row)
        if not cells["particles"]:
            raise InputError("this row is theory alone, and has no samples. Raise its particles.")
        names = [Path(path).name for path in cells["samples"].split(";")]
        each = int(cells["particles"]) // len(names)
        kept = [self._kept(name, each) for name in names]
        if sum(kept) < cells["particles"]:
            warnings.warn(
                f"these are {sum(kept):,} of the row's {int(cells['particles']):,} particles. The "
                "others were only counted: raise the sweep's `keep` and run again to store more.",
                stacklevel=2,
            )
        parts = [
            self._read(name, count) if count else self._no_samples(row)
            for name, count in zip(names, kept, strict=True)
        ]
        if "seeds" in cells:
            seeds = map(int, cells["seeds"].split())
            parts = [part.assign(seed=seed) for part, seed in zip(parts, seeds, strict=True)]
        return pd.concat(parts, ignore_index=True)

    def _kept(self, name: str, count: int) -> int:
        """How many of the point's first `count` particles should be there as samples."""
        shards = stored_shards(self.folder / "samples" / name)
        stored = next(gaps(shards, 0, count), (count,))[0]
        counts, _ = listed_shards(self.folder / "counts" / name)
        return stored if any(file.first <= stored < file.stop for file in counts) else count

    def _no_samples(self, row: Any) -> pd.DataFrame:
        return pa.schema(sample_fields(self.model(row))).empty_table().to_pandas()

    def _read(self, name: str, count: int) -> pd.DataFrame:
        tables = []
        for shard in holding(self.folder / "samples" / name, 0, count):
            with opened(shard.path) as file:
                metadata = metadata_of(file, shard.path)
                tables.append(file.read()[: count - shard.first])
            with suppress(InputError):  # what was stored still opens, even if it is refused today
                if metadata:
                    model = Model(**metadata["model"])
                    if cause := model.kind.retracted(model, metadata["sampler_revision"]):
                        warnings.warn(
                            f"{shard.path} was drawn from a wrong law: {cause}", stacklevel=2
                        )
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
        needed = {"process", "alpha", "x0", "dt", "length", "potential", "particles", "samples"}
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
