"""`fptsweep status` and `fptsweep clean`: a study's folder, set against its config."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from fptsweep.errors import InputError, shown
from fptsweep.sweep.config.source import OWN, choose_study
from fptsweep.sweep.planning import estimates, fingerprints
from fptsweep.sweep.planning.missing import Stored, missing_files
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import shard_at
from fptsweep.sweep.storage.stamps import Stamps
from fptsweep.sweep.terminal import duration, size
from fptsweep.text import counted

_LAYOUT = Layout()


def _plan(config: Path | None) -> Plan:
    if config is None and not OWN.exists():
        raise InputError(
            f"{Path.cwd()} has no {OWN}. Go to a study's folder, or give --directory or --configfile."
        )
    return Plan(choose_study([config] if config else [], {}))


def status(config: Path | None) -> Iterator[str]:
    """Yield the lines of `fptsweep status`."""
    plan = _plan(config)
    yield f"The config is {plan.study.source}."
    missing = missing_files(plan, _LAYOUT)
    absent = {name: missing[name].particles if name in missing else 0 for name in plan.slices}
    for sweep in plan.study.sweeps:
        slices = {p for part in plan.parts_of[sweep.folder] for p in plan.slices_for(part)}
        wanted = sum(piece.stop - piece.first for piece in slices)
        stored = wanted - sum(absent[piece.name] for piece in slices)
        kept = sum(piece.kept - piece.first for piece in slices)
        share = f", of which {kept:,} are to be kept as samples" * (kept < wanted)
        yield (
            f"Sweep {shown(sweep.name)}: {stored:,} of {counted(wanted, 'particle')} stored{share}. "
            f"Its target is {files.SWEEP_FIGURES}/{sweep.folder}"
        )
    used, unused = _shards(plan)
    stored = sum(piece.stop - piece.first for piece in plan.slices.values()) - sum(absent.values())
    yield f"Stored: {counted(stored, 'particle')}, in {_stored_amount(used)}."
    if missing:
        seconds, disk = estimates.of_simulation(plan, missing)
        points = len({plan.slices[name].point for name in missing})
        yield (
            f"Missing: {counted(sum(absent.values()), 'particle')} of {counted(points, 'point')}, "
            f"about {duration(seconds)} of CPU time and {size(disk)} of disk."
        )
    else:
        yield "Missing: nothing."
    if unused:
        yield f"No longer used: {_stored_amount(unused)}. `fptsweep clean` lists them."
    else:
        yield "No longer used: no samples."
    stamps = Stamps()
    current = not missing and all(
        stamps.holds(Path(files.stamp(*job)), fingerprints.fingerprint(plan, *job))
        for job in fingerprints.jobs(plan)
    )
    yield "Tables, figures and report: " + (
        "current." if current else "out of date. Run the study."
    )


def clean(config: Path | None, delete: bool) -> Iterator[str]:
    """Yield the lines of `fptsweep clean`, and delete the unused files if told to."""
    plan = _plan(config)
    yield f"The config is {plan.study.source}."
    shards, work = _shards(plan)[1], _unused_work(plan)
    if not shards + work:
        yield "It uses everything here: there is nothing to clean."
        return
    if delete:
        _check_safe(plan, config)
    folders: dict[Path, list[Path]] = {}
    for path in shards:
        folders.setdefault(path.parent, []).append(path)
    yield "It no longer uses:"
    for folder, paths in folders.items():
        beyond = ", beyond what the point's rows need" * (folder.name in plan.named)
        yield f"  {folder}: {_stored_amount(paths)}{beyond}"
    if work:
        yield f"  {_amount(work, 'derived or half-written file')}"
    total = _amount(shards + work, "file")
    if not delete:
        yield f"Nothing was deleted. With --delete, these {total} go for good."
        return
    for path in shards + work:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot delete {path}: {error.strerror}.") from None
    for folder in folders:
        with suppress(OSError):  # it holds shards in use, or the user's own files
            folder.rmdir()
    yield f"Deleted {total}."


def _check_safe(plan: Plan, config: Path | None) -> None:
    """Refuse to delete while a run is going on, or by a config that the last run did not use."""
    if any(Path(".snakemake/locks").glob("*")):
        raise InputError(
            "a run holds this folder's lock, so nothing was deleted. Wait for it, or if it was "
            "killed, use `fptsweep run --unlock`."
        )
    record = Path(files.LAST_CONFIG)
    last = record.read_text(encoding="utf-8") if record.is_file() else plan.study.source
    if config is None and last != plan.study.source:
        raise InputError(
            f"the last run here used {last}, so nothing was deleted. Name the config whose samples "
            "are to stay, with --configfile."
        )


def _shards(plan: Plan) -> tuple[list[Path], list[Path]]:
    """Sort the shards and count files into the used and the unused. Other files are left out."""
    used = set()
    for point, slices in plan.slices_of.items():
        stored = Stored(point, _LAYOUT)
        used |= {file.path for piece in slices for file in stored.in_use(piece)}
    found = (p for kind in ("samples", "counts") for p in _LAYOUT.root.glob(f"{kind}/*/*.parquet"))
    return sorted(used), sorted(path for path in found if shard_at(path) and path not in used)


def _unused_work(plan: Plan) -> list[Path]:
    """List the derived and half-written files that no job of the plan writes."""
    kept = {files.LAST_CONFIG, *(files.stamp(*job) for job in fingerprints.jobs(plan))}
    kept |= {files.DONE_MARKER.format(points=name) for name in (*plan.slices, *plan.batches)}
    kept |= {files.TALLIES.format(batch=name) for name in plan.batches}
    for template in (files.FITS, *map(files.findings, files.COMPARE_OUTPUTS)):
        kept |= {template.format(part=name) for name in plan.parts}
    for name in plan.named:
        kept |= {files.SHARD_LIST.format(point=name), files.stamp("shard_list", name)}
    found = [*_LAYOUT.root.glob("work/**/*"), *_LAYOUT.root.glob("samples/*/.*.partial")]
    return [path for path in found if path.is_file() and path.as_posix() not in kept]


def _amount(paths: Iterable[Path], noun: str) -> str:
    sizes = [path.stat().st_size for path in paths]
    return f"{counted(len(sizes), noun)} ({size(sum(sizes))})"


def _stored_amount(paths: list[Path]) -> str:
    counts = [path for path in paths if path.parts[-3] == "counts"]
    shards = [path for path in paths if path.parts[-3] != "counts"]
    kinds = ((shards, "shard"), (counts, "count file"))
    return " and ".join(_amount(*kind) for kind in kinds if kind[0]) or "0 shards"
