"""A row's shares, median and means. They are of the particles that were watched from the start."""

import math
from functools import cached_property

from fptsweep.statistics.binning.tally import Histogram, Tally
from fptsweep.statistics.summary import estimates, means
from fptsweep.statistics.summary.estimates import Estimate
from fptsweep.statistics.summary.quantities import QUANTITIES
from fptsweep.statistics.summary.theory_values import Cells, TheoryValues
from fptsweep.statistics.tail.fit import OK


class PointEstimates:
    """The theory decides which estimates have a meaning, and never moves one."""

    def __init__(self, theory: TheoryValues, tally: Tally) -> None:
        self.theory, self._tally = theory, tally
        self.histogram: Histogram = tally.histogram(theory.model.dt, theory.horizon)
        self.median: Estimate = estimates.median(self.histogram)
        self.cap = theory.cap(self.median.value if math.isnan(theory.median) else theory.median)

    @property
    def cells(self) -> Cells:
        cells = {"mean_cap": self.cap * self.theory.unit, "mean_status": self.mean_status}
        for name, quantity in QUANTITIES.items():
            cells |= quantity.estimate(self).cells(name) if quantity.estimate else {}
        return cells

    def share(self, count: float) -> Estimate:
        return estimates.share(count, self.histogram.particles)

    @property
    def right_share(self) -> Estimate:
        absorbs = self.theory.model.exits[1]
        return self.share(self.histogram.by_wall[1].sum()) if absorbs else Estimate()

    @property
    def escaped_share(self) -> Estimate:
        """The share still alive, once all that will ever arrive have done so."""
        if not (self.theory.tail.escapes and self.theory.known_law):
            return Estimate()
        count, escaped = self.histogram.particles, self.theory.law.escape_probability
        noise = math.sqrt(count * escaped * max(1 - escaped, 0) + 1)
        settled = self.theory.unfinished * count < 0.05 * noise
        return self.share(self.histogram.alive) if settled else Estimate()

    @property
    def capped_mean(self) -> Estimate:
        return means.capped_mean(self.histogram, self.cap)

    @property
    def mean(self) -> Estimate:
        if self.mean_status in means.NO_VALUE:
            return Estimate()
        mean = means.mean(self.histogram)
        return mean if self.mean_status == OK else Estimate(mean.value)

    @cached_property
    def mean_status(self) -> str:
        theory, histogram = self.theory, self.histogram
        if theory.mean == math.inf or theory.tail.infinite_mean:
            return means.DIVERGES
        if histogram.alive:
            return means.UNFINISHED
        if theory.tail.moments <= 2:
            return means.NO_VARIANCE
        if math.isfinite(theory.mean + theory.median):
            return theory.mean_status(histogram.particles)
        return means.status_by_sample(histogram, traps=theory.model.potential is not None)

    def mean_at(self, wall: int) -> Estimate:
        """The mean given arrival at a wall. A particle that is cut off by t_max would bias it."""
        theory, arrivals = self.theory, self._tally.at_wall(wall)
        some_die = theory.tail.escapes and theory.unfinished * self.histogram.particles < 0.01
        if not theory.has_mean_at(wall) or not arrivals.particles:
            return Estimate()
        if self.mean_status in means.NO_VALUE and not some_die:
            return Estimate()
        own = arrivals.histogram(theory.model.dt, theory.horizon)
        traps = theory.model.potential is not None if some_die else self.mean_status != OK
        mean = means.mean(own)
        return mean if means.status_by_sample(own, traps=traps) == OK else Estimate(mean.value)
