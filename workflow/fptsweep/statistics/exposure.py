"""Life tables: who was at risk over which stretch of time, and how many were absorbed in it."""

from dataclasses import dataclass

import numpy as np

from fptsweep.statistics.tally import Histogram


@dataclass(frozen=True)
class Exposure:
    """Rows sorted by `low`, in ticks if dt > 0. Each is a binomial trial over (low, high]."""

    low: np.ndarray
    high: np.ndarray
    at_risk: np.ndarray
    events: np.ndarray
    dt: float

    @classmethod
    def of(cls, histogram: Histogram, lost_at: np.ndarray, lost: np.ndarray) -> "Exposure":
        """`lost` particles were last seen alive at the times `lost_at`.

        Ticks are taken in pairs, since near α = 1 a walk reaches its wall on every second one.
        """
        edges, events = histogram.edges, histogram.counts
        if histogram.dt and len(events):
            wide = np.unique(2 * np.concatenate([np.floor(edges / 2), np.ceil(edges / 2)]))
            events = np.bincount(np.searchsorted(wide, edges[1:]) - 1, events, len(wide) - 1)
            edges, lost_at = wide, 2 * np.floor(lost_at / 2)
            if edges[-1] > histogram.horizon:  # half a pair: its events only show who got there
                edges[-1] -= 2
                if edges[-1] == edges[-2]:
                    lost_at, lost = np.append(lost_at, edges[-1]), np.append(lost, events[-1])
                    edges, events = edges[:-1], events[:-1]
        row = np.searchsorted(edges, lost_at, side="right") - 1
        seen = row >= 0
        row, lost_at, lost = row[seen], lost_at[seen], lost[seen]
        leaving = np.bincount(row, lost, len(edges))
        later = np.cumsum(leaving[::-1])[::-1][1:]
        at_risk = np.cumsum(events[::-1])[::-1] + later
        low, high = np.append(edges[:-1], edges[row]), np.append(edges[1:], lost_at)
        at_risk, events = np.append(at_risk, lost), np.append(events, np.zeros(len(lost)))
        order = np.flatnonzero((high > low) & (at_risk > 0))
        order = order[np.argsort(low[order], kind="stable")]
        return cls(low[order], high[order], at_risk[order], events[order], histogram.dt)

    def after(self, start: float) -> "Exposure":
        keep = self.low >= start
        return Exposure(
            self.low[keep], self.high[keep], self.at_risk[keep], self.events[keep], self.dt
        )

    @classmethod
    def until_horizon(cls, histogram: Histogram) -> "Exposure":
        alive = np.array([histogram.alive] if histogram.alive else [], dtype=float)
        return cls.of(histogram, np.full(len(alive), histogram.horizon), alive)
