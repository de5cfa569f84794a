"""How an experiment ended, and what became of the particles that never came.

If the data list them, they are censored. If they may be missing, a fit is conditioned on arrival by the
end. That is right whether any are missing or not, so it is the choice in every doubt.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtrc

from fptsweep.measured.observations.particles import Particles
from fptsweep.measured.observations.ticks import completed_ticks

_SAME = 1e-5  # the relative gap between a cut-off and the same time printed to six digits
_PILE_CHANCE = 1e-3
_LAST = 10  # the number of last arrivals that show how the data end
_SURE_PILE = 10
_NOTABLE_SHARE = 0.02


@dataclass(frozen=True)
class Censoring:
    """The particles, and what is known of the end of their observation.

    No arrival up to the time `limit` can be missing. `survivors_listed` is whether the data hold
    the particles that outlived it, and `certain` is whether that is known, or is only the likelier
    reading. Each of the `warnings` names the flag that would settle a doubt.
    """

    particles: Particles
    limit: float
    survivors_listed: bool
    certain: bool
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def table_limit(self) -> float:
        """The limit, lowered to an even tick, since a life table takes ticks in pairs."""
        return self.limit - self.limit % 2 if self.particles.dt else self.limit

    @property
    def arrivals(self) -> Particles:
        """The particles that arrived by `table_limit`. One whose own time set the limit is left
        out.
        """
        particles = self.particles
        early = (
            particles.clock <= self.table_limit
            if particles.dt
            else particles.clock < self.table_limit
        )
        return particles.only(particles.absorbed & early)

    @property
    def hides_the_tail(self) -> bool:
        """Whether the observation is known to have ended before a notable share of particles arrived."""
        if self.survivors_listed:
            return bool(np.mean(~self.particles.absorbed) > _NOTABLE_SHARE)
        return self.certain

    def with_empty_rows(self, count: int) -> "Censoring":
        """Read a file's empty rows as particles that never arrived, if it lists no others."""
        if self.survivors_listed or not count:
            return self
        note = f"{count:,} empty row(s) are read as particles that never came."
        return Censoring(
            self.particles.with_survivors(count, self.limit), self.limit, True, False, (note,)
        )

    def truncated(self) -> "Censoring":
        """Condition on arrival, with a warning, because the data show that particles may be
        missing.
        """
        last = self.particles.clock.max() * self.particles.unit
        warning = (
            f"The number of particles that seem to outlive t = {last:.6g} does not match the earlier "
            "arrivals, so the fits are conditioned on arrival by then. Write NaN for each particle "
            "that never came, and give --cut-off."
            if self.survivors_listed
            else f"The times end abruptly at {last:.6g}, as if later arrivals were missing. The fits "
            "are conditioned on arrival by then. Say when the observation ended, by --cut-off."
        )
        return replace(
            self, survivors_listed=False, certain=True, warnings=(*self.warnings, warning)
        )


def censoring_of(particles: Particles, cut_off: float | None, *, flagged: bool) -> Censoring:
    """Work out how the observation ended. `flagged` is whether the data say who was absorbed."""
    if not len(particles.clock):
        return Censoring(particles, math.inf, survivors_listed=True, certain=True)
    if cut_off is None:
        return _without_cut_off(particles, flagged)
    end = float(completed_ticks(cut_off, particles.dt)) if particles.dt else cut_off
    margin = 0.0 if particles.dt else _SAME * end
    beyond = particles.clock > end + margin
    late = int((beyond & particles.absorbed).sum())
    lost = not particles.absorbed.all()
    at_end = ~beyond & (particles.clock >= end - margin)
    particles = particles.censored(beyond, end)
    particles = replace(particles, clock=np.where(at_end, end, particles.clock))
    notes = [f"{_times(late)} beyond the cut-off, and censored there."] * bool(late)
    if endless := int(np.isinf(particles.clock).sum()):
        notes.append(f"{_times(endless)} missing or infinite, and censored at the cut-off.")
    count = 0
    if not (flagged and lost) and not late and (piled := _censor_pile(particles)):
        particles, count, time = piled
        notes.append(f"{_times(count)} at {time:.6g}, and read as never having arrived.")
    if not particles.absorbed.all():
        limit = particles.clock.max() if count else end
        certain = lost or count >= _SURE_PILE
        return Censoring(
            particles, limit, True, certain, tuple(notes), _cut_off_warnings(particles, limit)
        )
    if at_end.any():  # these are too few for a pile, and each may or may not have arrived
        end -= bool(particles.dt)
    note = (
        "No particle is listed as having outlived the cut-off, so the fits are conditioned on "
        f"arrival by t = {end * particles.unit:.6g}."
    )
    return Censoring(particles, end, survivors_listed=False, certain=True, notes=(note,))


def _without_cut_off(particles: Particles, flagged: bool) -> Censoring:
    endless, warnings = np.isinf(particles.clock), []
    last, certain = particles.clock[~endless].max(initial=0), True
    if not (flagged and not particles.absorbed.all()) and (piled := _censor_pile(particles)):
        particles, count, time = piled
        last, certain = last - bool(particles.dt), count >= _SURE_PILE
        cure = f"If the observation ended then, give --cut-off {time:.6g}."
        if _cut_off_warnings(particles, last):  # the greatest time is a code, such as 9999
            last = particles.clock[particles.absorbed].max()
            particles = particles.censored(~particles.absorbed, last)
            cure = "They are censored at the last arrival. Say when the observation ended, by --cut-off."
        warnings.append(
            f"{_times(count)} equal to the greatest, {time:.6g}, and read as never having arrived. {cure}"
        )
    if endless.any():
        particles = particles.censored(endless, last)
        warnings.append(
            f"{_times(int(endless.sum()))} infinite, and censored at the greatest finite one. "
            "Say when the observation ended, by --cut-off."
        )
    if particles.absorbed.all():
        return Censoring(
            particles, last - bool(particles.dt), survivors_listed=False, certain=False
        )
    return Censoring(
        particles, last, survivors_listed=True, certain=certain, warnings=tuple(warnings)
    )


def _times(count: int) -> str:
    return "1 time is" if count == 1 else f"{count:,} times are"


def _censor_pile(particles: Particles) -> tuple[Particles, int, float] | None:
    """Censor the times that equal the greatest, if they are far more than the earlier times
    explain.

    The result is the new particles, the number censored and their time, or None if there is no such
    pile. On ticks the pile holds the last tick's arrivals too.
    """
    arrivals = particles.clock[particles.absorbed]
    top = arrivals.max(initial=0)
    count = int((arrivals == top).sum())
    if count < 2 or count == len(arrivals):
        return None
    times, counts = np.unique(arrivals[arrivals < top], return_counts=True)
    times, counts = times[::-1], counts[::-1]
    near = max(int(np.searchsorted(np.cumsum(counts), _LAST)) + 1, 2)
    times, counts = times[:near], counts[:near]
    resolution = 1.0 if particles.dt else np.abs(np.diff(np.append(top, times))).min()
    if not particles.dt and counts.max() == 1:  # no other times are equal
        resolution = min(resolution, _SAME * top)
    # The greatest is allowed twice its share: near α = 1 every second tick is empty.
    share = 2 / ((top - times[-1]) / resolution + 2)
    chance = bdtrc(count - 2, count - 1 + counts.sum(), share)
    if chance > _PILE_CHANCE or count <= counts.max():
        return None
    pile = particles.absorbed & (particles.clock == top)
    return particles.censored(pile, top - bool(particles.dt)), count, top * particles.unit


def _cut_off_warnings(particles: Particles, end: float) -> tuple[str, ...]:
    """Warn if the cut-off does not suit the data, as when it is given in another unit."""
    if particles.clock.max() < end - bool(particles.dt):
        return (
            "Some particles are censored, but none at the cut-off. Check --cut-off, and that "
            "those still waiting then are listed too.",
        )
    last = np.sort(particles.clock[particles.absorbed])[-_LAST:]
    waiting = (particles.clock == end).sum()
    if len(last) < _LAST or waiting < _LAST or end < 2 * last[-1]:
        return ()
    if math.log(end / last[-1]) < 3 * math.log(last[-1] / last[0]):
        return ()
    return (
        f"No particle arrived after t = {last[-1] * particles.unit:.6g}. Check --cut-off and its unit.",
    )
