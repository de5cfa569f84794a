"""The CPU time and disk that a run is expected to take, and the disk that it has."""

import math
import os
import shutil
from collections.abc import Mapping
from typing import NamedTuple

from fptsweep.model.point import Point
from fptsweep.sampling.cost import stored_bytes
from fptsweep.sweep.planning.missing import Missing
from fptsweep.sweep.planning.plan import Plan, Slice
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import Shard

_FIXED_SECONDS, _SECONDS_A_SWEEP, _PAPER_SECONDS = 8.0, 5.0, 15.0
_BYTES_A_ROW, _BYTES_A_SWEEP = 30e3, 2e6
_READING_SECONDS = 30e-9  # to read and count one stored particle
_BLOCK = 4096  # the least that a file takes on most file systems


class Expense(NamedTuple):
    """CPU time in seconds, and disk in bytes."""

    seconds: float
    disk: float


def of_simulation(plan: Plan, missing: Mapping[str, Missing]) -> Expense:
    """Estimate the expense of writing the missing files."""
    seconds = disk = 0.0
    for name, files in missing.items():
        piece = plan.slices[name]
        counts = [*files.counts, *files.counts_of_stored]
        seconds += piece.seconds(0) + drawing_seconds(piece, files)
        disk += stored_bytes(piece.point.model) * sum(shard.particles for shard in files.shards)
        disk += sum(_count_bytes(piece.point, file.particles) for file in counts)
    return Expense(seconds, disk)


def of_analysis(plan: Plan) -> Expense:
    """Estimate the expense of the fits, laws, tables and figures."""
    study = plan.study
    drawn = sum(sweep.figures != "none" for sweep in study.sweeps)
    seconds = sum(unit.seconds for part in plan.parts.values() for unit in part)
    seconds += _FIXED_SECONDS + _SECONDS_A_SWEEP * drawn + _PAPER_SECONDS * study.paper_figures
    return Expense(seconds, _BYTES_A_ROW * len(study.rows) + _BYTES_A_SWEEP * drawn)


def drawing_seconds(piece: Slice, missing: Missing) -> float:
    files = [*missing.shards, *missing.counts, *missing.counts_of_stored]
    return sum(file_seconds(piece, missing, file) for file in files)


def file_seconds(piece: Slice, missing: Missing, file: Shard) -> float:
    if file in missing.counts_of_stored:
        return _READING_SECONDS * file.particles
    return piece.drawing_seconds(file.particles, stored=file.first < piece.kept)


def _count_bytes(point: Point, particles: int) -> float:
    """Estimate a count file's size: a footer, and 20 bytes for each bin that will hold a particle."""
    model = point.model
    walls, doublings = sum(model.exits), math.log2(particles + 1)
    bins = 32 * doublings * (2 if model.length is None else 1)
    if model.dt:
        bins = min(bins, point.ticks, 32 * math.log2(point.ticks + 1) - 128 * (point.ticks > 64))
    if "entry" in model.kind.columns:
        bins *= 3
    return _BLOCK * math.ceil((1500 + 20 * min(walls * bins, particles)) / _BLOCK)


def free_bytes(layout: Layout) -> float:
    """Return the free space where the samples go, or infinity if the file system does not say."""
    folder = (layout.root / "samples").absolute()
    try:
        usage = shutil.disk_usage(
            next(p for p in (folder, *folder.parents) if os.access(p, os.F_OK))
        )
    except OSError:
        return math.inf
    return usage.free if usage.total else math.inf
