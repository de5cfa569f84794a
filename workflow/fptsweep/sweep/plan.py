"""How a study is cut into jobs. It depends on the config alone, never on what is on disk, so a
cluster job that builds the plan again finds the same work under its name."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from fptsweep.errors import InputError
from fptsweep.model import limits
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from fptsweep.sweep.config import Study
from fptsweep.text import digest

Item = TypeVar("Item")

_SHARD_SECONDS = 4.0  # the most that a kill can lose on each core
_LARGEST_SHARD = 2**24
_SECONDS_A_SLICE = 0.02  # opening, syncing and listing
_GROUP_SECONDS = 30.0


@dataclass(frozen=True)
class Slice:
    """The particles [first, stop) of a point. `cuts` are the particle counts that end inside."""

    point: Point
    first: int
    stop: int
    cuts: tuple[int, ...]
    shard_size: int
    seconds_each: float

    @property
    def seconds(self) -> float:
        return (self.stop - self.first) * self.seconds_each + _SECONDS_A_SLICE

    def __str__(self) -> str:
        return f"{self.point.name}:{self.first}:{self.stop}:{self.cuts}"


class Plan:
    """A batch is the slices that one job simulates, a group the points that one job compares."""

    def __init__(self, study: Study) -> None:
        self.study = study
        counts = defaultdict(set)
        for row in study.rows:
            counts[row.point].add(row.particles)
        self.counts = {p: sorted(counts[p]) for p in sorted(counts, key=lambda p: p.name)}
        self.batches = {digest(" ".join(map(str, batch))): batch for batch in self._batches()}
        self.batches_of: dict[Point, list[str]] = defaultdict(list)
        for name, batch in self.batches.items():
            for piece in batch:
                self.batches_of[piece.point].append(name)
        costs = ((point, self.analysis_seconds(point)) for point in self.counts)
        self.groups = {self._group_name(group): group for group in _packed(costs, _GROUP_SECONDS)}

    def analysis_seconds(self, point: Point) -> float:
        return cost_of(point).law_seconds + 0.025 * len(self.counts[point])

    def _group_name(self, group: list[Point]) -> str:
        return digest(analysis_version() + " ".join(f"{p.name}{self.counts[p]}" for p in group))

    def batch(self, name: str) -> list[Slice]:
        return _planned(self.batches, name)

    def group(self, name: str) -> list[Point]:
        return _planned(self.groups, name)

    def batches_for(self, group: str) -> list[str]:
        return sorted({name for point in self.group(group) for name in self.batches_of[point]})

    def described(self, group: str) -> list[tuple[str, list[int]]]:
        return [(point.identity, self.counts[point]) for point in self.group(group)]

    @cached_property
    def signature(self) -> str:
        """Changes whenever the tables or the report should."""
        rows = [(row.sweep, row.point.name, row.particles) for row in self.study.rows]
        return digest(ascii([rows, list(self.groups), self.study.text]), 32)

    def _batches(self) -> Iterator[list[Slice]]:
        """A full slice is a job of its own, whose name outlasts changes elsewhere in the config."""
        job_seconds, rest = self.study.job_seconds, []
        shards = jobs = 0
        for point, counts in self.counts.items():
            each = cost_of(point).nanoseconds * 1e-9
            fitting = min(_SHARD_SECONDS, job_seconds) / each
            shard = min(2 ** max(0, math.floor(math.log2(fitting))), _LARGEST_SHARD)
            size = shard * max(1, math.floor(job_seconds / (each * shard)))
            shards, jobs = shards + counts[-1] // shard, jobs + counts[-1] // size
            _check_size(shards, jobs)
            for first in range(0, counts[-1], size):
                stop = min(first + size, counts[-1])
                piece = Slice(
                    point, first, stop, tuple(n for n in counts if first < n < stop), shard, each
                )
                if stop - first == size:
                    yield [piece]
                else:
                    rest.append((piece, piece.seconds))
        yield from _packed(rest, job_seconds)


def _planned(jobs: dict[str, Item], name: str) -> Item:
    if name not in jobs:
        raise InputError("the config or the package changed during the run. Start the run again.")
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


def _packed(items: Iterable[tuple[Item, float]], room: float) -> Iterator[list[Item]]:
    pack: list[Item] = []
    used = 0.0
    for item, size in items:
        if pack and used + size > room:
            yield pack
            pack, used = [], 0.0
        pack.append(item)
        used += size
    if pack:
        yield pack


@cache
def analysis_version() -> str:
    """Any change to the code behind the tables renames them, and so has them made again."""
    package = Path(__file__).parents[1]
    sources = [
        p for p in sorted(package.rglob("*.py")) if p.parent.name not in ("figures", "report")
    ]
    return digest("".join(path.read_text(encoding="utf-8") for path in sources))
