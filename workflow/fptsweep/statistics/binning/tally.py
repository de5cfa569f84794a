"""Samples in fine logarithmic bins, which add across shards and carry all that the analysis needs.

A bin is (low, high], with 32 equal bins to each doubling. Stepped samples are binned by tick, so
every edge that matters is a whole tick. A bin's number is the top bits of the float.
"""

from dataclasses import dataclass, field

import numpy as np

BIN_SHIFT = 52 - 5  # stored counts have these bins, so a change needs a new format
SUMS = 4
LARGEST = 1e300  # the bins end here: a later arrival counts as alive


def bin_of(clock: np.ndarray) -> np.ndarray:
    return (np.ascontiguousarray(clock, dtype=float).view(np.int64) - 1) >> BIN_SHIFT


def low_edge(bins: np.ndarray) -> np.ndarray:
    return (np.asarray(bins, dtype=np.int64) << BIN_SHIFT).view(float)


def entry_edge(entry: np.ndarray, *, ticks: bool) -> np.ndarray:
    """Return when a particle that enters late comes to be at risk: the next edge, on an even tick.

    A particle that does not outlive that edge is left out. The others are exact samples from there.
    """
    start = 2 * np.ceil(entry / 2 - 1e-9) if ticks else entry
    return np.where(start > 0, low_edge(bin_of(start) + 1), 0.0)


@dataclass(frozen=True)
class Binned:
    """Numbers in consecutive bins. The last axis of `values` runs over the bins from `first` on."""

    first: int = 0
    values: np.ndarray = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(cls, numbers: np.ndarray) -> "Binned":
        """Count these positive numbers into bins."""
        if not len(numbers):
            return cls()
        bins = bin_of(numbers)
        return cls(int(bins.min()), np.bincount(bins - bins.min()).astype(float))

    def __add__(self, other: "Binned") -> "Binned":
        filled = [part for part in (self, other) if part.values.size]
        first = min((part.first for part in filled), default=0)
        end = max((part.first + part.values.shape[-1] for part in filled), default=0)
        values = np.zeros((*self.values.shape[:-1], end - first))
        with np.errstate(over="ignore"):  # a sum of times near 1e300 may be infinite
            for part in filled:
                values[..., part.first - first :][..., : part.values.shape[-1]] += part.values
        return Binned(first, values)

    @property
    def total(self) -> int:
        return int(self.values.sum())

    @property
    def edges(self) -> np.ndarray:
        return low_edge(self.first + np.arange(self.values.shape[-1] + 1))


@dataclass(frozen=True)
class Late:
    """Particles that were made to outlive an entry time. Not all of them come to be at risk."""

    particles: int = 0
    entries: Binned = field(default_factory=Binned)  # each at its bin's upper edge
    arrivals: Binned = field(default_factory=Binned)

    @classmethod
    def of(
        cls, clock: np.ndarray, absorbed: np.ndarray, entry: np.ndarray, *, ticks: bool
    ) -> "Late":
        """Count late particles. Those still alive have the horizon as their `clock`."""
        start = entry_edge(entry, ticks=ticks)
        seen = clock > start
        return cls(len(clock), Binned.of(start[seen]), Binned.of(clock[seen & absorbed]))

    def __add__(self, other: "Late") -> "Late":
        return Late(
            self.particles + other.particles,
            self.entries + other.entries,
            self.arrivals + other.arrivals,
        )


@dataclass(frozen=True)
class Tally:
    """The counts and sums of a set of samples, in bins.

    `sums[p, w, b]` is Σ T^p for p = 0, 1, 2, over the wall w and the bin `first` + b, and
    `sums[3]` counts the odd ticks. `sums` and `alive` hold only the particles that were watched from
    the start, which are a plain sample. The `late` ones are kept apart, since they are not.
    """

    first: int
    sums: np.ndarray
    alive: int
    late: Late = field(default_factory=Late)
    leapovers: Binned = field(default_factory=Binned)  # those above 0, at either wall

    @classmethod
    def of(cls, clock: np.ndarray, wall: np.ndarray | int = 0, alive: int = 0) -> "Tally":
        """Tally the absorbed particles' ticks or times, and their walls as 0 or 1."""
        if not len(clock):
            return cls(0, np.zeros((SUMS, 2, 0)), alive)
        bins = bin_of(clock)
        first = int(bins.min())
        size = int(bins.max()) - first + 1
        cells = (bins - first) * 2 + wall
        odd = clock - 2 * np.floor(clock / 2) == 1
        with np.errstate(over="ignore"):
            sums = [np.bincount(cells, w, 2 * size) for w in (None, clock, clock * clock, odd)]
        return cls(first, np.reshape(sums, (SUMS, size, 2)).transpose(0, 2, 1), alive)

    def __add__(self, other: "Tally") -> "Tally":
        both = Binned(self.first, self.sums) + Binned(other.first, other.sums)
        return Tally(
            both.first,
            both.values,
            self.alive + other.alive,
            self.late + other.late,
            self.leapovers + other.leapovers,
        )

    @property
    def particles(self) -> int:
        return self.alive + int(self.sums[0].sum()) + self.late.particles

    def at_wall(self, wall: int) -> "Tally":
        """Keep the arrivals at one wall, 0 for the left and 1 for the right, as if they were all."""
        sums = np.zeros_like(self.sums)
        sums[:, wall] = self.sums[:, wall]
        filled = np.flatnonzero(sums[0, wall])
        first, stop = (int(filled[0]), int(filled[-1]) + 1) if len(filled) else (0, 0)
        return Tally(self.first + first, sums[..., first:stop], 0)

    def histogram(self, dt: float, horizon: float) -> "Histogram":
        """Give the bins their edges, up to `horizon`, which is the last tick or t_max."""
        edges = Binned(self.first, self.sums).edges
        edges = np.minimum(np.floor(edges) if dt else edges, horizon)
        keep = np.diff(edges) > 0
        edges, sums = np.append(edges[0], edges[1:][keep]), self.sums[:, :, keep]
        with np.errstate(over="ignore"):
            totals, squares, odd = sums[1:].sum(axis=1)
        return Histogram(edges, sums[0], totals, squares, odd, self.alive, dt, horizon)


@dataclass(frozen=True)
class Histogram:
    """A tally with its edges, in ticks if dt > 0. The alive outlive the horizon."""

    edges: np.ndarray
    by_wall: np.ndarray
    totals: np.ndarray
    squares: np.ndarray
    odd: np.ndarray
    alive: int
    dt: float
    horizon: float

    @property
    def unit(self) -> float:
        return self.dt or 1.0

    @property
    def counts(self) -> np.ndarray:
        return self.by_wall.sum(axis=0)

    @property
    def absorbed(self) -> int:
        return int(self.by_wall.sum())

    @property
    def particles(self) -> int:
        return self.absorbed + self.alive

    @property
    def survivors(self) -> np.ndarray:
        """The particles that outlive each edge."""
        return self.particles - np.append(0, np.cumsum(self.counts))

    def spread(self, most: int, *, linear: bool = True) -> np.ndarray:
        """Choose up to about `most` edges: evenly in ln t, in probability and perhaps in t."""
        last = len(self.edges) - 1
        logs = np.log(np.maximum(self.edges, 0.5 if self.dt else 1e-300))
        by_time = np.searchsorted(logs, np.linspace(logs[0], logs[-1], most * 3 // 5))
        by_line = np.searchsorted(self.edges, np.linspace(0, self.edges[-1], linear * most // 5))
        by_mass = np.searchsorted(np.cumsum(self.counts), np.linspace(0, self.absorbed, most // 5))
        return np.unique(np.minimum(np.concatenate([[0, last], by_time, by_line, by_mass]), last))
