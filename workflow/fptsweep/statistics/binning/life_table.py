"""Life tables: who was at risk over which stretch of time, and how many were absorbed in it."""

from dataclasses import dataclass

import numpy as np

from fptsweep.statistics.binning.tally import SUMS, Binned, Histogram, Tally


@dataclass(frozen=True)
class LifeTable:
    """Rows sorted by `low`, in ticks if dt > 0. Each is a binomial trial over (low, high]."""

    low: np.ndarray
    high: np.ndarray
    at_risk: np.ndarray
    events: np.ndarray
    dt: float

    @classmethod
    def of(
        cls,
        histogram: Histogram,
        lost_at: np.ndarray,
        lost: np.ndarray,
        entries: Binned | None = None,
    ) -> "LifeTable":
        """Make the table of a histogram, with `lost` particles censored at the times `lost_at`.

        `entries` bins the `entry_edge` of those that came late, and each of them outlives it.
        Ticks are taken in pairs, since near α = 1 a walk reaches its wall on every second one.
        """
        entries = entries or Binned()
        entered_at, entered = (a[entries.values > 0] for a in (entries.edges[1:], entries.values))
        edges = np.union1d(histogram.edges, entered_at)
        if histogram.dt:
            edges, lost_at = _paired(edges, histogram.horizon), 2 * np.floor(lost_at / 2)
        events = np.bincount(
            np.searchsorted(edges, histogram.edges[1:]) - 1, histogram.counts, len(edges)
        )
        if histogram.edges[-1] > edges[-1]:  # a last bin of half a pair counts as censored
            lost_at = np.minimum(np.append(lost_at, np.inf), edges[-1])
            lost = np.append(lost, events[-1])
        events = events[:-1]
        row = np.searchsorted(edges, lost_at, side="right") - 1
        seen = row >= 0
        row, lost_at, lost = row[seen], lost_at[seen], lost[seen]
        leaving = np.bincount(row, lost, len(edges))
        later = np.cumsum(leaving[::-1])[::-1][1:]
        coming = np.bincount(np.searchsorted(edges, entered_at), entered, len(edges))
        at_risk = np.cumsum((events - coming[1:])[::-1])[::-1] + later
        low, high = np.append(edges[:-1], edges[row]), np.append(edges[1:], lost_at)
        at_risk, events = np.append(at_risk, lost), np.append(events, np.zeros(len(lost)))
        order = np.flatnonzero((high > low) & (at_risk > 0))
        order = order[np.argsort(low[order], kind="stable")]
        return cls(low[order], high[order], at_risk[order], events[order], histogram.dt)

    @classmethod
    def until_horizon(cls, histogram: Histogram, entries: Binned | None = None) -> "LifeTable":
        alive = np.array([histogram.alive] if histogram.alive else [], dtype=float)
        return cls.of(histogram, np.full(len(alive), histogram.horizon), alive, entries)

    @classmethod
    def of_tally(cls, tally: Tally, dt: float, horizon: float) -> "LifeTable":
        """Make the table of all of a tally's particles, the late ones included."""
        late = tally.late
        sums = np.zeros((SUMS, 2, len(late.arrivals.values)))  # only the counts are used
        sums[0, 0] = late.arrivals.values
        alive = late.entries.total - late.arrivals.total
        everyone = tally + Tally(late.arrivals.first, sums, alive)
        return cls.until_horizon(everyone.histogram(dt, horizon), late.entries)

    def where(self, keep: np.ndarray) -> "LifeTable":
        return LifeTable(
            self.low[keep], self.high[keep], self.at_risk[keep], self.events[keep], self.dt
        )

    def after(self, start: float) -> "LifeTable":
        return self.where(self.low >= start)

    def merged(self, most: int) -> "LifeTable":
        """Merge down to about `most` rows, but never across a time of entry or of censoring."""
        if len(self.low) <= most:
            return self
        left = self.at_risk - self.events
        joins = (self.low[1:] == self.high[:-1]) & (self.at_risk[1:] == left[:-1])
        joins[np.arange(1, len(self.low)) % -(-len(self.low) // most) == 0] = False
        firsts, lasts = np.flatnonzero(np.append(True, ~joins)), np.append(~joins, True)
        events = np.add.reduceat(self.events, firsts)
        return LifeTable(self.low[firsts], self.high[lasts], self.at_risk[firsts], events, self.dt)

    @property
    def survival(self) -> np.ndarray:
        """The product-limit estimate of S at each row's start, and then after the last."""
        return np.append(1.0, np.cumprod(1 - self.events / self.at_risk))


def _paired(edges: np.ndarray, horizon: float) -> np.ndarray:
    """Keep the even edges, and extend both ends to even ticks if the horizon allows."""
    ends = np.array([edges[0] - edges[0] % 2, edges[-1] + edges[-1] % 2])
    return np.union1d(edges[edges % 2 == 0], ends[ends <= horizon])
