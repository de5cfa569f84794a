"""What is on disk before a run, and so what the run has to do."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from fptsweep.errors import InputError
from fptsweep.model.point import Point
from fptsweep.sweep.planning.plan import Plan, Slice
from fptsweep.sweep.storage.counts import CountFile, verify_counts
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import Shard, gaps, listed_shards, opened, overlaps, verify

_MOST_PROBLEMS = 100

Range = tuple[int, int]


@dataclass(frozen=True)
class Missing:
    """The files that a slice lacks."""

    shards: list[Shard]
    counts: list[CountFile]
    counts_of_stored: dict[CountFile, Shard]  # their particles are in that shard, and need no draw

    def __bool__(self) -> bool:
        return bool(self.shards or self.counts or self.counts_of_stored)

    @property
    def particles(self) -> int:
        """The number of particles that must be simulated."""
        return sum(file.particles for file in (*self.shards, *self.counts))


class Cover(NamedTuple):
    """How a range of particles is stored: as samples up to `sampled`, then as counts, with gaps."""

    sampled: int
    counts: tuple[CountFile, ...] = ()
    gaps: tuple[Range, ...] = ()


class Stored:
    """A point's shards and count files, known by their names alone."""

    def __init__(self, point: Point, layout: Layout) -> None:
        self.point, self.layout = point, layout
        self.shards, other_files = listed_shards(layout.samples(point))
        self._reached = list(accumulate((shard.stop for shard in self.shards), max))
        counts, others = listed_shards(layout.counts(point))
        self.counts = [CountFile(file.first, file.stop, file.folder) for file in counts]
        self._misnamed = [*other_files, *overlaps(self.shards), *others]

    def problems(self) -> Iterator[str]:
        """Yield a message for each file that a run must not use."""
        yield from self._misnamed
        for files, check in ((self.shards, verify), (self.counts, verify_counts)):
            for stored in files:
                try:
                    with opened(stored.path) as file:
                        check(self.point, stored, file)
                except InputError as error:
                    yield str(error)

    def shards_in(self, first: int, stop: int) -> list[Shard]:
        begin = bisect_right(self._reached, first)
        end = bisect_left(self.shards, stop, key=lambda shard: shard.first)
        return [s for s in self.shards[begin:end] if max(first, s.first) < min(stop, s.stop)]

    def cover(self, piece: Slice) -> Cover:
        """Choose the files that cover a slice. No chosen count file reaches across a row's end."""
        sampled = piece.first
        counts: list[CountFile] = []
        holes: list[Range] = []
        for first, stop in pairwise(piece.edges):
            begin, end = (
                bisect_left(self.counts, edge, key=lambda file: file.first)
                for edge in (first, stop)
            )
            inside = [file for file in self.counts[begin:end] if file.stop <= stop]
            best = _best_cover(first, min(max(first, piece.kept), stop), stop, inside)
            sampled = best.sampled if best.sampled > first else sampled
            counts += best.counts
            holes += best.gaps
        return Cover(sampled, tuple(counts), tuple(holes))

    def missing(self, piece: Slice) -> Missing:
        samples, counts = self.layout.samples(self.point), self.layout.counts(self.point)

        def unstored(first: int, stop: int, size: int) -> Iterator[Range]:
            for gap in gaps(self.shards_in(first, stop), first, stop):
                yield from _on_grid(*gap, size)

        shards = unstored(piece.first, piece.kept, piece.shard_size)
        found = Missing([Shard(*part, samples) for part in shards], [], {})
        for first, stop in self.cover(piece).gaps:
            found.counts.extend(
                CountFile(*part, counts) for part in unstored(first, stop, piece.count_size)
            )
            for shard in self.shards_in(first, stop):
                for part in _on_grid(
                    max(first, shard.first), min(stop, shard.stop), piece.count_size
                ):
                    found.counts_of_stored[CountFile(*part, counts)] = shard
        return found

    def to_tally(self, piece: Slice) -> list[tuple[Slice, Shard]]:
        """List files that hold each of the slice's particles once. A gap is an error."""
        if self._misnamed:
            raise InputError("\n".join(self._misnamed))
        cover = self.cover(piece)
        shards = self.shards_in(piece.first, cover.sampled)
        for first, stop in (*gaps(shards, piece.first, cover.sampled), *cover.gaps):
            raise InputError(
                f"{self.point.name} lacks the particles {first} to {stop}. Run the study again."
            )
        sampled = replace(piece, kept=cover.sampled)
        return [(sampled, file) for file in (*shards, *cover.counts)]

    def in_use(self, piece: Slice) -> list[Shard]:
        """List the files that a slice needs. Samples beyond `keep` are needed until counted."""
        cover = self.cover(piece)
        ranges = [(piece.first, piece.kept), *cover.gaps]
        return [*(shard for each in ranges for shard in self.shards_in(*each)), *cover.counts]


def _best_cover(first: int, kept: int, stop: int, counts: Sequence[CountFile]) -> Cover:
    """Cover [first, stop) with the fewest particles in gaps, and then with the most in samples.

    Samples reach as far as `kept`. The cover is found as a shortest path over the files' ends.
    """
    ending = defaultdict(list)
    for file in counts:
        ending[file.stop].append(file)
    ends = sorted({first, kept, stop, *ending, *(file.first for file in counts)})
    # For each end: the particles in gaps, minus the end of the samples, and the last step's start.
    best: dict[int, tuple[int, int, int, bool]] = {
        end: (0, -end, end, False) for end in ends if end <= kept
    }
    for before, end in pairwise(ends):
        if end > kept:
            by_gap = (best[before][0] + end - before, best[before][1], before, True)
            by_file = [(*best[file.first][:2], file.first, False) for file in ending[end]]
            best[end] = min([by_gap, *by_file])
    used: list[CountFile] = []
    holes: list[Range] = []
    end = stop
    while end > kept:
        start, is_gap = best[end][2:]
        if not is_gap:
            used += [file for file in ending[end] if file.first == start]
        elif holes and holes[-1][0] == end:
            holes[-1] = (start, holes[-1][1])
        else:
            holes.append((start, end))
        end = start
    return Cover(end, tuple(used[::-1]), tuple(holes[::-1]))


def _on_grid(first: int, stop: int, size: int) -> Iterator[Range]:
    """Cut [first, stop) at the multiples of `size`."""
    for start in range(first - first % size, stop, size):
        yield max(start, first), min(start + size, stop)


def missing_files(plan: Plan, layout: Layout) -> dict[str, Missing]:
    """Find what each unfinished slice lacks. All bad files are refused at once."""
    missing: dict[str, Missing] = {}
    problems: list[str] = []
    for point, slices in plan.slices_of.items():
        stored = Stored(point, layout)
        problems += stored.problems()
        missing |= {piece.name: stored.missing(piece) for piece in slices}
    if problems:
        hidden = len(problems) - _MOST_PROBLEMS
        raise InputError(
            "\n".join(problems[:_MOST_PROBLEMS] + [f"And {hidden} more."] * (hidden > 0))
        )
    return {name: files for name, files in missing.items() if files}
