"""Where results live, and how a file gets there whole or not at all."""

import os
import shutil
import time
import traceback
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from fptsweep.errors import InputError
from fptsweep.model.point import Point

TABLES = (
    "summary",
    "curves",
    "walk_against_flight",
    "convergence_dt",
    "convergence_particles",
    "pooled",
    "pooled_curves",
)
FINDINGS = ("rows", "curves")  # what the compare rule writes for each part
PAPER_FIGURES = (
    "embedding",
    "interval_density",
    "half_line_laws",
    "walk_against_flight",
    "mean_fpt",
)

# As the rules name them. A workflow that imports ours as a module may add a prefix.
RECEIPT = "results/work/simulated/{points}.txt"
SHARD_LIST = "results/work/shards/{point}.txt"
TALLIES = "results/work/tallies/{batch}.parquet"
FITS = "results/work/fits/{part}.json"
SUMMARY = "results/tables/summary.parquet"
SWEEP_FIGURES = "results/figures/sweeps"
REPORT = "results/report.html"
FIGURE_INDEX = "index.json"


def stamp(rule: str, *name: str) -> str:
    return "/".join(["results/work/stamps", rule, *name]) + ".json"


def findings(table: str) -> str:
    return f"results/work/findings/{{part}}.{table}.parquet"


@dataclass(frozen=True)
class Layout:
    root: Path = Path("results")

    def samples(self, point: Point) -> Path:
        return self.root / "samples" / point.name

    def located(self, name: str) -> Path:
        return self.root / name.removeprefix("results/")


@contextmanager
def whole_file(path: Path | str) -> Iterator[Path]:
    """A hidden file that takes the name `path` once it is complete and on the disk.

    Parquet readers pass over names that start with a dot.
    """
    path = Path(path)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("rb") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(
            f"cannot write {path}: {cause}. Free some space or make the folder writable, "
            "then run again. Finished shards are kept."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path | str, text: str) -> None:
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8")


@contextmanager
def logged(path: str) -> Iterator[None]:
    """Leave in a job's log how it ended."""
    began, ending = time.monotonic(), "finished"
    try:
        yield
    except Exception as error:
        ending = str(error) if isinstance(error, InputError) else traceback.format_exc()
        raise
    finally:
        with suppress(InputError):  # on a full disk the job's own error says more
            write_text(path, f"after {time.monotonic() - began:.1f} s: {ending}\n")


def remove(path: Path) -> None:
    """A derived file or folder that the config no longer asks for."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
