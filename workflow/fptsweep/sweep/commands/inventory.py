"""`fptsweep status` and `fptsweep clean`: a study's folder, set against its config."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from fptsweep.errors import InputError, shown
from fptsweep.sweep.config.source import OWN, choose_study
from fptsweep.sweep.planning import fingerprints
from fptsweep.sweep.planning.missing_shards import missing_particles
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import shard_at
from fptsweep.sweep.storage.stamps import Stamps
from fptsweep.sweep.terminal import cost_of_missing, duration, size
from fptsweep.text import counted

_LAYOUT = Layout()


def _plan(config: Path | None) -> Plan:
    if config is None and not OWN.exists():
        raise InputError(
            f"{Path.cwd()} has no {OWN}. Go to a study's folder, or give --directory or --configfile."
        )
    return Plan(choose_study([config] if config else [], {}))


def status(config: Path | None) -> Iterator[str]:
    plan = _plan(config)
    yield f"The config is {plan.study.source}."
    missing = missing_particles(plan, _LAYOUT)
    for sweep in plan.study.sweeps:
        slices = {p for part in plan.parts_of[sweep.folder] for p in plan.slices_for(part)}
        wanted = sum(piece.stop - piece.first for piece in slices)
        stored = wanted - sum(missing.get(piece.name, 0) for piece in slices)
        yield (
            f"Sweep {shown(sweep.name)}: {stored:,} of {counted(wanted, 'particle')} stored. "
            f"Its target is {files.SWEEP_FIGURES}/{sweep.folder}"
        )
    used, unused = _shards(plan)
    stored = sum(piece.stop - piece.first for piece in plan.slices.values()) - sum(missing.values())
    yield f"Stored: {counted(stored, 'particle')}, in {_amount(used, 'shard')}."
    if missing:
        seconds, disk = cost_of_missing(plan, missing)
        points = len({plan.slices[name].point for name in missing})
        yield (
            f"Missing: {counted(sum(missing.values()), 'particle')} of {counted(points, 'point')}, "
            f"about {duration(seconds)} of CPU time and {size(disk)} of disk."
        )
    else:
        yield "Missing: nothing."
    if unused:
        yield f"No longer used: {_amount(unused, 'shard')}. `fptsweep clean` lists them."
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
        beyond = ", beyond the point's particles" * (folder.name in plan.named)
        yield f"  {folder}: {_amount(paths, 'shard')}{beyond}"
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
    """Those in use, and the others. A file that is not named as a shard is neither."""
    used: list[Path] = []
    unused: list[Path] = []
    for path in sorted(_LAYOUT.root.glob("samples/*/*.parquet")):
        if shard := shard_at(path):
            point = plan.named.get(path.parent.name)
            wanted = plan.slices_of[point][-1].stop if point else 0
            (used if shard.first < wanted else unused).append(path)
    return used, unused


def _unused_work(plan: Plan) -> list[Path]:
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
