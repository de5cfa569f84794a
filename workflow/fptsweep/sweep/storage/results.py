"""A finished study, opened for a user's own analysis."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TABLES = (*files.TABLES, "paper_claims")


def parameters_of(summary: pd.DataFrame) -> list[str]:
    """Name the potentials' parameters. Their columns stand between `formula` and `t_max`."""
    names = list(summary.columns)
    return names[names.index("formula") + 1 : names.index("t_max")] if "formula" in names else []


class Results:
    """A finished study, as `load` returns it.

    Each table is an attribute, and is read when it is first used. A table that the study lacks is
    empty. docs/reference/results.md describes them all.

    Attributes
    ----------
    folder : pathlib.Path
        The study's results folder.
    overview, summary : pandas.DataFrame
        One row for each sweep, point and particle count, in few columns and in all.
    curves : pandas.DataFrame
        Each row's survival and density against time.

    Examples
    --------
    >>> study = load(".")
    >>> study.overview.quantity.iloc[0]
    'mean'
    """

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
        return [*_TABLES, "folder", "model", "plot", "samples"]

    def __repr__(self) -> str:
        return f"fptsweep.load({str(self.folder)!r})"

    def model(self, row: Any) -> Model:
        """The model of a row.

        Parameters
        ----------
        row : pandas.Series or int
            A row of the summary or of a table like it, or its label in the summary.

        Returns
        -------
        Model

        Examples
        --------
        >>> study = load(".")
        >>> study.model(study.summary.iloc[0]).alpha
        0.5
        """
        cells = self._cells(row)
        keys = [key for key in FIELDS if key not in parameters_of(self.summary)]
        return Model(**{key: cells[key] for key in keys if pd.notna(cells.get(key))})

    def samples(self, row: Any) -> pd.DataFrame:
        """A row's own particles, and no later ones.

        If its sweep has `keep`, these are the particles that were kept, and a warning says so
        where they are not all.

        Parameters
        ----------
        row : pandas.Series or int
            A row of the summary or of a table like it, or its label in the summary.

        Returns
        -------
        pandas.DataFrame
            The columns that `simulate` gives. A pooled row's particles also have `seed`.

        Examples
        --------
        >>> study = load(".")
        >>> row = study.summary.iloc[0]
        >>> len(study.samples(row)) == int(row.particles)
        True
        """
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

    def plot(
        self,
        y: str,
        x: str | None = None,
        by: str | Sequence[str] | None = None,
        *,
        sweep: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw one quantity of a sweep, or its curves, with the exact line, on Matplotlib Axes.

        Parameters
        ----------
        y : str
            A column of the summary, ``"survival"`` or ``"density"``.
        x : str, optional
            The key or parameter along the x axis. The default is the one with the most values.
            Curves are drawn against time, and take none.
        by : str or list of str, optional
            The keys that order the colours. Every other key that varies is told apart too.
        sweep : str, optional
            The sweep's name. It is needed if the study has several.
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> study = load(".")
        >>> ax = study.plot("survival", sweep=study.summary.sweep.iloc[0])
        >>> ax.get_yscale()
        'log'
        """
        # Imported on demand, since the figures build on this module and load Matplotlib.
        return import_module("fptsweep.figures.user_axes").plot(self, y, x, by, sweep, ax)

    def _kept(self, name: str, count: int) -> int:
        """Return how many of the point's first `count` particles should be stored as samples."""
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
    """Open a finished study, wherever it was moved to and whichever release stored it.

    Parameters
    ----------
    folder : str or pathlib.Path
        The folder in which the study ran, or its results folder.

    Returns
    -------
    Results
        Its tables as attributes, with the methods `model`, `samples` and `plot`.

    Examples
    --------
    In the folder of a study that has run:

    >>> study = load(".")
    >>> study.summary.verdict.iloc[0]
    'agrees'
    """
    for root in (Path(folder).expanduser() / "results", Path(folder).expanduser()):
        if Layout(root).located(files.SUMMARY).is_file():
            return Results(root.absolute())
    raise InputError(
        f"{folder} holds no finished study: there is no {files.SUMMARY}. Run it first."
    )
