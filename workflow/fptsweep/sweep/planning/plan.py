"""How a study is cut into jobs. It depends on the config alone, never on what is on disk, so a
cluster job that builds the plan again finds the same work under its name."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from fptsweep.errors import InputError
from fptsweep.model import limits
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from fptsweep.sweep.config.study import Row, Study, name_of

Item = TypeVar("Item")

_SHARD_SECONDS = 4.0  # the most work in a shard, and so the most that a kill loses on each core
_COUNT_SECONDS = 8.0  # the most work in a count file, if its particles cost what stored ones do
_LARGEST_SHARD = 2**24
_STORING_NANOSECONDS = 90  # the part of a particle's cost that counting it saves
_SECONDS_A_SLICE = 0.02  # opening, syncing and listing
_SECONDS_A_ROW = 0.025
_PART_SECONDS = 30.0


@dataclass(frozen=True)
class Slice:
    """The particles [first, stop) of a point. `cuts` are the particle counts that end inside.

    Those below `kept` are stored as samples, and the others as counts.
    """

    point: Point
    first: int
    stop: int
    cuts: tuple[int, ...]
    kept: int
    shard_size: int
    count_size: int  # the particles of a full count file
    whole: bool  # whether it is all of the point

    @property
    def name(self) -> str:
        return self.point.name + ("" if self.whole else f".{self.first}-{self.stop}")

    @property
    def edges(self) -> tuple[int, ...]:
        return self.first, *self.cuts, self.stop

    @property
    def sample_edges(self) -> tuple[int, ...]:
        """The edges of the particles that are stored as samples."""
        return *(edge for edge in self.edges if edge < self.kept), self.kept

    def drawing_seconds(self, particles: int, *, stored: bool = True) -> float:
        each = cost_of(self.point).nanoseconds
        return particles * 1e-9 * (each if stored else max(each - _STORING_NANOSECONDS, each / 4))

    def seconds(self, particles: int | None = None) -> float:
        count = self.stop - self.first if particles is None else particles
        return self.drawing_seconds(count) + cost_of(self.point).setup_seconds + _SECONDS_A_SLICE


@dataclass(frozen=True)
class FitUnit:
    """What is fitted and compared: a point, or its replicates pooled, at each particle count."""

    points: tuple[Point, ...]
    counts: tuple[int, ...]

    @property
    def point(self) -> Point:
        return self.points[0]

    @property
    def name(self) -> str:
        return name_of(self.points)

    @property
    def sampled_counts(self) -> list[int]:
        """The counts above 0. A count of 0 asks for the theory alone."""
        return [count for count in self.counts if count]

    @property
    def seconds(self) -> float:
        return cost_of(self.point, sampled=False).law_seconds + _SECONDS_A_ROW * len(self.counts)


class Plan:
    """A study cut into jobs.

    A batch holds the slices that one job tallies, and a part holds the units that one job fits or
    compares. Neither mixes the needs of different sweeps, so that a sweep can be run alone.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        needs: dict[Point, dict[str, tuple[int, ...]]] = defaultdict(dict)
        self.kept: dict[Point, int] = defaultdict(int)  # how many of its particles are samples
        self.parts: dict[str, list[FitUnit]] = {}
        self.parts_of: dict[str, list[str]] = {}
        for sweep in study.sweeps:
            folder, units = sweep.folder, _units(sweep.rows)
            for unit in units:
                if unit.counts[-1]:
                    needs[unit.point][folder] = unit.counts
                    kept = min(sweep.keep, unit.counts[-1])
                    self.kept[unit.point] = max(self.kept[unit.point], kept)
            packs = _packed(units + _units(sweep.pooled), lambda s: s.seconds, _PART_SECONDS)
            parts = {f"{folder}.{number}": pack for number, pack in enumerate(packs, start=1)}
            self.parts |= parts
            self.parts_of[folder] = list(parts)
        self.named = {point.name: point for point in needs}
        self.batches: dict[str, list[Slice]] = {}
        self._cut(needs)
        self.slices = {piece.name: piece for batch in self.batches.values() for piece in batch}
        self.batch_of = {p.name: name for name, batch in self.batches.items() for p in batch}
        self.slices_of: dict[Point, list[Slice]] = defaultdict(list)
        for piece in sorted(self.slices.values(), key=lambda piece: piece.first):
            self.slices_of[piece.point].append(piece)

    def _cut(self, needs: dict[Point, dict[str, tuple[int, ...]]]) -> None:
        """Cut the points into slices, and pack those that the same sweeps need into batches."""
        seconds, shards = self.study.job_seconds, 0
        shared: dict[tuple[str, ...], list[Slice]] = defaultdict(list)
        for point, by_sweep in needs.items():
            counts = sorted({count for own in by_sweep.values() for count in own})
            each = cost_of(point).nanoseconds * 1e-9
            shard = min(_power_of_two(min(_SHARD_SECONDS, seconds) / each), _LARGEST_SHARD)
            # A count file cannot be split between jobs, so its size must not follow job_minutes.
            kept, count_size = self.kept[point], _power_of_two(_COUNT_SECONDS / each)
            largest = shard if kept == counts[-1] else count_size
            size = largest * max(1, math.floor(seconds / (each * largest)))
            shards += kept // shard + (counts[-1] - kept) // count_size
            _check_size(shards, len(self.batches) + counts[-1] // size)
            edges = sorted({0, *range(0, counts[-1], size), *(c[-1] for c in by_sweep.values())})
            for first, stop in pairwise(edges):
                cuts = tuple(count for count in counts if first < count < stop)
                piece = Slice(
                    point,
                    first,
                    stop,
                    cuts,
                    min(max(kept, first), stop),
                    shard,
                    count_size,
                    len(edges) == 2,
                )
                if stop - first == size:
                    self.batches[piece.name] = [piece]
                else:
                    shared[tuple(f for f, own in by_sweep.items() if own[-1] >= stop)].append(piece)
        numbers: dict[str, int] = defaultdict(int)
        for (folder, *_), pieces in shared.items():
            for pack in _packed(pieces, Slice.seconds, seconds):
                numbers[folder] += 1
                self.batches[f"{folder}.{numbers[folder]}"] = pack

    def simulated_by(self, name: str) -> list[Slice]:
        """Return the slices of a simulate job, which is named after one slice or after a batch."""
        return [self.slices[name]] if name in self.slices else planned(self.batches, name)

    def slices_for(self, part: str) -> list[Slice]:
        return [
            piece
            for unit in planned(self.parts, part)
            for point in unit.points
            for piece in self.slices_of.get(point, [])
            if piece.stop <= unit.counts[-1]
        ]

    def batches_for(self, part: str) -> list[str]:
        return list(dict.fromkeys(self.batch_of[piece.name] for piece in self.slices_for(part)))


def _power_of_two(limit: float) -> int:
    return 2 ** max(0, math.floor(math.log2(limit)))


def _units(rows: Iterable[Row]) -> list[FitUnit]:
    counts = defaultdict(set)
    for row in rows:
        counts[row.points].add(row.particles)
    return [FitUnit(points, tuple(sorted(own))) for points, own in counts.items()]


def planned(jobs: dict[str, Item], name: str) -> Item:
    if name not in jobs:
        raise InputError(
            f'the config has no job "{name}". If it or the package changed during the run, start '
            "the run again."
        )
    return jobs[name]


def _check_size(shards: int, jobs: int) -> None:
    if shards > limits.MAX_SHARDS:
        raise InputError(
            f"the study needs more than the limit of {limits.MAX_SHARDS:,} shards. "
            "Lower particles or t_max, or split the study."
        )
    if jobs > limits.MAX_JOBS:
        raise InputError(
            f"the study needs more than the limit of {limits.MAX_JOBS:,} jobs. Raise job_minutes."
        )


def _packed(
    items: Iterable[Item], size: Callable[[Item], float], room: float
) -> Iterator[list[Item]]:
    pack: list[Item] = []
    used = 0.0
    for item in items:
        if pack and used + size(item) > room:
            yield pack
            pack, used = [], 0.0
        pack.append(item)
        used += size(item)
    if pack:
        yield pack
