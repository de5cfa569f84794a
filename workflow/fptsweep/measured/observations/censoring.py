"""How an experiment ended, and what became of the particles that never came.

If they are counted, they are censored. If they may be missing, a fit is conditioned on arrival by the
end. That is right whether any are missing or not, so it is the choice in every doubt.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtrc

from fptsweep.measured.observations.observed import Observed
from fptsweep.measured.observations.ticks import completed_ticks

_SAME = 1e-5  # relative, between a cut-off and the same time printed to six digits
_PILE_CHANCE = 1e-3
_ABRUPT_CHANCE = 3e-4
_LAST = 10  # arrivals that show how the data end
_SURE_PILE = 10


@dataclass(frozen=True)
class Ending:
    """`limit` is the clock up to which no arrival can be missing.

    `counted` is whether the data hold the particles that outlived it, and `certain` whether that is
    known or only the likelier reading. `doubts` name the flag that would settle something.
    """

    observed: Observed
    limit: float
    counted: bool
    certain: bool
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def edge(self) -> float:
        """The limit as a life table can have it: ticks are taken in pairs."""
        return self.limit - self.limit % 2 if self.observed.dt else self.limit

    @property
    def arrivals(self) -> Observed:
        """The particles that arrived by the edge. One that set the limit itself is not among them."""
        seen = self.observed
        early = seen.clock <= self.edge if seen.dt else seen.clock < self.edge
        return seen.only(seen.absorbed & early)

    def with_empty_rows(self, count: int) -> "Ending":
        """Rows with nothing in them may be the particles that never came, if no others are."""
        if self.counted or not count:
            return self
        note = f"{count:,} empty row(s) are read as particles that never came."
        return Ending(self.observed.with_alive(count, self.limit), self.limit, True, False, (note,))

    def cut_short(self) -> "Ending":
        """Once the data have shown that particles may be missing."""
        last = self.observed.clock.max() * self.observed.unit
        doubt = (
            f"The arrivals do not bear out how many particles seem to outlive t = {last:.6g}, so "
            "the fits are conditioned on arrival by then. Write NaN for each that never came, "
            "and give --cut-off."
            if self.counted
            else f"The times end abruptly at {last:.6g}, as if later arrivals were missing. The fits "
            "are conditioned on arrival by then. Say when the observation ended, by --cut-off."
        )
        return replace(self, counted=False, certain=True, doubts=(*self.doubts, doubt))


def ending_of(observed: Observed, cut_off: float | None, *, flagged: bool) -> Ending:
    """`flagged` is whether the data say which particles were absorbed."""
    if not len(observed.clock):
        return Ending(observed, math.inf, counted=True, certain=True)
    if cut_off is None:
        return _unknown_end(observed, flagged)
    end = float(completed_ticks(cut_off, observed.dt)) if observed.dt else cut_off
    margin = 0.0 if observed.dt else _SAME * end
    beyond = observed.clock > end + margin
    late = int((beyond & observed.absorbed).sum())
    lost = not observed.absorbed.all()
    at_end = ~beyond & (observed.clock >= end - margin)
    seen = observed.censored(beyond, end)
    seen = replace(seen, clock=np.where(at_end, end, seen.clock))
    notes = [f"{_times(late)} beyond the cut-off, and censored there."] * bool(late)
    if endless := int(np.isinf(observed.clock).sum()):
        notes.append(f"{_times(endless)} missing or infinite, and censored at the cut-off.")
    count = 0
    if not (flagged and lost) and not late and (piled := _without_pile(seen)):
        seen, count, time = piled
        notes.append(f"{_times(count)} at {time:.6g}, and read as never having arrived.")
    if not seen.absorbed.all():
        limit = seen.clock.max() if count else end
        certain = lost or count >= _SURE_PILE
        return Ending(seen, limit, True, certain, tuple(notes), _silence(seen, limit))
    if at_end.any():  # too few to be a pile: each may be an arrival, or one that never came
        end -= bool(seen.dt)
    note = (
        "No particle is listed as having outlived the cut-off, so the fits are conditioned on "
        f"arrival by t = {end * seen.unit:.6g}."
    )
    return Ending(seen, end, counted=False, certain=True, notes=(note,))


def _unknown_end(seen: Observed, flagged: bool) -> Ending:
    endless, doubts = np.isinf(seen.clock), []
    last, certain = seen.clock[~endless].max(initial=0), True
    if not (flagged and not seen.absorbed.all()) and (piled := _without_pile(seen)):
        seen, count, time = piled
        last, certain = last - bool(seen.dt), count >= _SURE_PILE
        cure = f"If the observation ended then, give --cut-off {time:.6g}."
        if _silence(seen, last):  # a code such as 9999
            last = seen.clock[seen.absorbed].max()
            seen = seen.censored(~seen.absorbed, last)
            cure = "They are censored at the last arrival. Say when the observation ended, by --cut-off."
        doubts.append(
            f"{_times(count)} equal to the greatest, {time:.6g}, and read as never having arrived. {cure}"
        )
    if endless.any():
        seen = seen.censored(endless, last)
        doubts.append(
            f"{_times(int(endless.sum()))} infinite, and censored at the greatest finite one. "
            "Say when the observation ended, by --cut-off."
        )
    if seen.absorbed.all():
        return Ending(seen, last - bool(seen.dt), counted=False, certain=False)
    return Ending(seen, last, counted=True, certain=certain, doubts=tuple(doubts))


def _times(count: int) -> str:
    return "1 time is" if count == 1 else f"{count:,} times are"


def _without_pile(seen: Observed) -> tuple[Observed, int, float] | None:
    """If far more times equal the greatest than those before explain: the data with them censored,
    their number, and that time. On ticks the pile holds the last tick's arrivals too.
    """
    arrivals = seen.clock[seen.absorbed]
    top = arrivals.max(initial=0)
    count = int((arrivals == top).sum())
    if count < 2 or count == len(arrivals):
        return None
    times, counts = np.unique(arrivals[arrivals < top], return_counts=True)
    times, counts = times[::-1], counts[::-1]
    near = max(int(np.searchsorted(np.cumsum(counts), _LAST)) + 1, 2)
    times, counts = times[:near], counts[:near]
    resolution = 1.0 if seen.dt else np.abs(np.diff(np.append(top, times))).min()
    if not seen.dt and counts.max() == 1:  # no other times are equal
        resolution = min(resolution, _SAME * top)
    # The greatest is allowed twice its share: near α = 1 every second tick is empty.
    share = 2 / ((top - times[-1]) / resolution + 2)
    chance = bdtrc(count - 2, count - 1 + counts.sum(), share)
    if chance > _PILE_CHANCE or count <= counts.max():
        return None
    pile = seen.absorbed & (seen.clock == top)
    return seen.censored(pile, top - bool(seen.dt)), count, top * seen.unit


def _silence(seen: Observed, end: float) -> tuple[str, ...]:
    """Arrivals that stop long before the cut-off, with many still waiting, suggest another unit."""
    if seen.clock.max() < end - bool(seen.dt):
        return (
            "Some particles are censored, but none at the cut-off. Check --cut-off, and that "
            "those still waiting then are listed too.",
        )
    last = np.sort(seen.clock[seen.absorbed])[-_LAST:]
    waiting = (seen.clock == end).sum()
    if len(last) < _LAST or waiting < _LAST or end < 2 * last[-1]:
        return ()
    if math.log(end / last[-1]) < 3 * math.log(last[-1] / last[0]):
        return ()
    return (
        f"No particle arrived after t = {last[-1] * seen.unit:.6g}. Check --cut-off and its unit.",
    )


def ends_abruptly(seen: Observed, *, power_law: bool) -> bool:
    """Whether the last arrivals lie closer together than the tail before them allows.

    Over a threshold, the excess of ln t is exponential for a power law, and that of t for a light
    tail. With its mean θ, the last j + 1 lie within r with the chance (1 − exp(−r/θ))^j.
    """
    clock = seen.clock
    count = max(_LAST, int((clock == clock.max(initial=0)).sum()))
    size = min(10 * count, len(clock) // 2)
    if size < 4 * count:
        return False
    last = np.sort(np.partition(clock, -size)[-size:])
    scale = np.log if power_law else np.asarray
    mean = np.mean(scale(last) - scale(last[0]))
    spread = scale(last[-1] + bool(seen.dt)) - scale(last[-count])
    return bool(mean > 0 and (-math.expm1(-spread / mean)) ** (count - 1) < _ABRUPT_CHANCE)
