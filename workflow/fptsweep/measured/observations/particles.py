"""Particles as a fit sees them: at risk from an entry until they arrive or are last seen."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fptsweep.measured.observations.arrays import PassageTimes
from fptsweep.measured.observations.ticks import arrival_ticks, completed_ticks
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import LARGEST, Binned, Tally, bin_of, entry_edge


@dataclass(frozen=True)
class Particles:
    """Each particle's time of arrival or of its last sighting (`clock`), and its time of entry.

    Both are counted in ticks if dt > 0.
    """

    clock: np.ndarray
    absorbed: np.ndarray
    entry: np.ndarray
    dt: float

    @classmethod
    def of(cls, passages: PassageTimes, dt: float) -> "Particles":
        """Convert the times to ticks, if dt > 0. A particle that never arrived gets an infinite
        clock.
        """
        came = passages.times < (LARGEST if passages.absorbed is None else np.inf)
        absorbed = came if passages.absorbed is None else passages.absorbed
        clock = np.fmin(passages.times, LARGEST * min(dt or 1, 1))
        entry = np.zeros(len(clock)) if passages.entry is None else passages.entry
        if dt:
            clock[absorbed] = arrival_ticks(clock[absorbed], dt)
            clock[~absorbed] = completed_ticks(clock[~absorbed], dt)
            entry = np.where(entry > 0, arrival_ticks(entry, dt), 0.0)
        return cls(np.where(came, clock, np.inf), absorbed, entry, dt)

    @property
    def unit(self) -> float:
        return self.dt or 1.0

    @property
    def staggered_entry(self) -> bool:
        """Whether the particles came under observation at different times."""
        return bool(len(self.entry) and np.ptp(self.entry))

    def only(self, rows: np.ndarray) -> "Particles":
        return Particles(self.clock[rows], self.absorbed[rows], self.entry[rows], self.dt)

    def censored(self, rows: np.ndarray, at: float) -> "Particles":
        """Mark the chosen particles as last seen alive at the time `at`."""
        clock = np.where(rows, at, self.clock)
        return replace(self, clock=clock, absorbed=self.absorbed & ~rows)

    def with_survivors(self, count: int, at: float) -> "Particles":
        """Add that many particles, which entered with the first and were last seen at that clock."""
        entry = self.entry.min() if len(self.entry) else 0.0
        more = ((self.clock, at), (self.absorbed, False), (self.entry, entry))
        clock, absorbed, entry = (np.append(old, np.full(count, new)) for old, new in more)
        return Particles(clock, absorbed, entry, self.dt)

    def life_table(self, limit: float = math.inf) -> LifeTable:
        """Bin the particles. No row reaches beyond `limit`, and no particle's clock may exceed it."""
        start = entry_edge(self.entry, ticks=bool(self.dt)) if self.entry.any() else self.entry
        seen = self.clock > start
        entries = Binned.of(start[seen & (start > 0)])
        clock, lost = self.clock[seen & self.absorbed], self.clock[seen & ~self.absorbed]
        lost = np.minimum(lost, LARGEST)
        horizon = max(lost.max(), clock.max(initial=0)) if len(lost) else limit
        histogram = Tally.of(clock).histogram(self.dt, horizon)
        if not len(lost):
            return LifeTable.of(histogram, lost, lost, entries)
        _, group = np.unique(bin_of(lost) * 2 + (lost == horizon), return_inverse=True)
        count = np.bincount(group).astype(float)
        lost_at = np.bincount(group, lost / count[group])
        if lost.max() == horizon:
            lost_at[-1] = horizon
        return LifeTable.of(histogram, lost_at, count, entries)
