"""Where results live, and how a file gets there whole or not at all."""

import errno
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
    "overview",
    "curves",
    "walk_against_flight",
    "convergence_dt",
    "convergence_particles",
    "pooled",
    "pooled_curves",
    "leapovers",
    "pooled_leapovers",
    "optima",
)
COMPARE_OUTPUTS = ("rows", "curves", "leapovers")  # what the compare rule writes for each part
PAPER_FIGURES = (
    "walk_and_flight_paths",
    "embedding",
    "interval_density",
    "half_line_laws",
    "walk_against_flight",
    "mean_fpt",
)

# These are the paths as the rules name them. A workflow that imports ours as a module may add a prefix.
DONE_MARKER = "results/work/simulated/{points}.txt"
SHARD_LIST = "results/work/shards/{point}.txt"
TALLIES = "results/work/tallies/{batch}.parquet"
FITS = "results/work/fits/{part}.json"
LAST_CONFIG = "results/work/last_config.txt"
SUMMARY = "results/tables/summary.parquet"
SWEEP_FIGURES = "results/figures/sweeps"
SWEEP_FOLDER = SWEEP_FIGURES + "/{sweep}"
REPORT = "results/report.html"
FIGURE_INDEX = "index.json"


def stamp(rule: str, *name: str) -> str:
    return "/".join(["results/work/stamps", rule, *name]) + ".json"


def findings(table: str) -> str:
    return f"results/work/findings/{{part}}.{table}.parquet"


@dataclass(frozen=True)
class Layout:
    """The paths under one results folder."""

    root: Path = Path("results")

    def samples(self, point: Point) -> Path:
        return self.root / "samples" / point.name

    def counts(self, point: Point) -> Path:
        return self.root / "counts" / point.name

    def staging(self, folder: Path) -> Path:
        """Choose where to write a file for this folder: on its file system, but not inside it."""
        work = self.root / "work" / "unfinished"
        return work if _device(work) == _device(folder) else _beside(folder)

    def half_written(self, folder: Path) -> Iterator[tuple[int, Path]]:
        """Yield each unfinished file with its first particle. Old ones may lie among the shards."""
        for place in {folder, self.staging(folder), _beside(folder)}:
            start = "." if place == folder else f".{folder.name}."
            for path in place.glob(f"{start}{'[0-9]' * 14}-*.partial"):
                yield int(path.name[len(start) :][:14]), path

    def located(self, name: str) -> Path:
        return self.root / name.removeprefix("results/")


@contextmanager
def whole_file(path: Path | str, staging: Path | None = None) -> Iterator[Path]:
    """Yield a hidden file to write, beside `path` or in `staging`. Once synced it becomes `path`."""
    path = Path(path)
    name = f".{path.parent.name}.{path.name}.{uuid.uuid4().hex[:8]}.partial"
    partial = (staging or path.parent) / name
    try:
        for folder in (path.parent, partial.parent):
            folder.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("rb") as file:
            os.fsync(file.fileno())
        _rename(partial, path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(
            f"cannot write {path}: {cause}. Free some space or make the folder writable, "
            "then run again. Finished shards are kept."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_behind(path: Path) -> None:
    """Have the system start to write a growing file to the disk, and free what it has written.

    The file then does not fill the system's cache, and its last sync has little to wait for.
    """
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError), path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _rename(partial: Path, path: Path) -> None:
    try:
        partial.replace(path)
    except OSError as error:  # a bind mount or a project quota can part two folders of one device
        if error.errno != errno.EXDEV or partial.parent in (path.parent, _beside(path.parent)):
            raise
        with whole_file(path, _beside(path.parent)) as copy:
            shutil.copyfile(partial, copy)


def _beside(folder: Path) -> Path:
    return folder.resolve().parent / ".unfinished"


def _device(path: Path) -> int:
    return next(p for p in (path, *path.absolute().parents) if os.access(p, os.F_OK)).stat().st_dev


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
    """Delete a derived file or folder that the config no longer asks for."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
