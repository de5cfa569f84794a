"""All that one tally says about its point: a summary row and its curves."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fptsweep.errors import NoExactLawError
from fptsweep.model import FLIGHT
from fptsweep.model.kinds.flights import SPARRE_ANDERSEN
from fptsweep.model.point import Point
from fptsweep.statistics import estimates, verdict
from fptsweep.statistics.blind import at_risk_of_decay, restored
from fptsweep.statistics.columns import FINDINGS, NUMBER
from fptsweep.statistics.curves import curves, exact_curves
from fptsweep.statistics.estimates import Estimate
from fptsweep.statistics.exposure import Exposure
from fptsweep.statistics.goodness import goodness_of_fit
from fptsweep.statistics.reach import noiseless_rate
from fptsweep.statistics.tail import (
    EXPONENTIAL,
    NOT_POWER_LAW,
    NOT_REACHED,
    OK,
    POWER_LAW,
    Z95,
    RateFit,
    TailFit,
)
from fptsweep.statistics.tally import Histogram, Tally
from fptsweep.theory.discretisation import continuum_gap
from fptsweep.theory.functions import law_of
from fptsweep.theory.half_line import tail_exponent
from fptsweep.theory.law import Law

Row = dict[str, Any]
_CAP_IN_MEDIANS = 16  # far enough to feel the tail, near enough for a normal interval


def _columns(name: str, estimate: Estimate) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))


class Comparison:
    """A point's exact values, worked out once for all of its particle counts."""

    def __init__(self, point: Point) -> None:
        self.point, self.model = point, point.model
        self.horizon = point.last_clock
        self.unit = self.model.dt or 1.0
        self.law: Law | None = None
        self.why_no_law = ""
        self.median = self.mean = self.never = math.nan
        self.ended, self.pending = np.full(2, math.nan), math.nan
        try:
            self._solve(law_of(self.model))
        except NoExactLawError as error:
            self.why_no_law = str(error)

    def _solve(self, law: Law) -> None:
        late = np.zeros(2)
        if math.isfinite(self.horizon):
            late = law.pending(np.array([self.horizon]))[:, 0]
        self.median, self.mean = law.median(), law.mean()
        self.ended, self.pending, self.never = law.shares - late, float(late.sum()), law.never
        self.law = law

    @cached_property
    def _cap(self) -> float:
        """A power of two, which is an edge of the bins, or else the horizon."""
        model = self.model
        typical = self.median if math.isfinite(self.median) else max(model.time_scale, model.dt)
        return min(2.0 ** math.ceil(math.log2(_CAP_IN_MEDIANS * typical / self.unit)), self.horizon)

    @cached_property
    def _gaps(self) -> Row:
        gaps = [math.nan, math.nan]
        if self.model.on_lattice:
            gaps = [
                continuum_gap(self.model, self.point.ticks, at_sites=at) for at in (False, True)
            ]
        return {"continuum_gap": gaps[0], "continuum_gap_lattice": gaps[1]}

    @cached_property
    def _exact(self) -> Row:
        """A row with every cell that needs no sample, and the others empty."""
        model, law = self.model, self.law
        theory = {
            "absorbed_fraction": self.ended.sum(),
            "exponent": tail_exponent(model),
            "decay_rate": law.decay_rate if law else math.nan,
            "left_share": self.ended[0],
            "escaped_share": self.never if model.escapes else math.nan,
            "median": self.median,
            "capped_mean": law.capped_mean(self._cap) if law else math.nan,
            "mean": self.mean,
        }
        return {
            **{name: math.nan if kind == NUMBER else None for name, kind in FINDINGS.items()},
            **{f"{name}_theory": value for name, value in theory.items() if math.isfinite(value)},
            **self._lattice(),
            **self._gaps,
            "exponent_sparre_andersen": SPARRE_ANDERSEN if model.free_half_line else math.nan,
            "mean_cap": self._cap * self.unit,
        }

    def theory_alone(self) -> tuple[Row, dict[str, np.ndarray]]:
        """The row and curves of a point with no particles. It has no verdict."""
        reason = "Theory alone: nothing was simulated."
        if not self.law:
            reason = f"Nothing was simulated, and {self.why_no_law}"
        return self._exact | {"reason": reason}, exact_curves(self.point, self.law)

    def findings(self, tally: Tally, fit: Row) -> tuple[Row, dict[str, np.ndarray]]:
        """`fit` is `blind_fit` of the same tally."""
        histogram = tally.histogram(self.model.dt, self.horizon)
        lines = curves(self.model, histogram, self.law)
        tail_fit, tail_columns = self._tail(histogram, restored(self.point, fit))
        p = goodness_of_fit(histogram, self.law) if self.law else math.nan
        answer, reason = self._verdict(p, histogram, tail_fit)
        return {
            **self._exact,
            **_columns(
                "absorbed_fraction", estimates.share(histogram.absorbed, histogram.particles)
            ),
            **tail_columns,
            **self._shares(histogram),
            **self._averages(histogram),
            "gof_p": p,
            "sampling_error": np.abs(lines["survival"] - lines["survival_theory"]).max(),
            "measured_gap": np.abs(lines["survival"] - lines["survival_continuum"]).max(),
            "verdict": answer,
            "reason": reason,
        }, lines

    def _lattice(self) -> Row:
        model, x0, length = self.model, math.nan, math.nan
        if model.on_lattice:
            x0, length = model.start_site * model.dx, model.last_site * model.dx
        return {"x0_lattice": x0, "length_lattice": length if model.length else math.nan}

    def _tail(self, histogram: Histogram, blind: TailFit | RateFit) -> tuple[TailFit, Row]:
        rate = self.law.decay_rate if self.law else math.nan
        decay = None
        if isinstance(blind, TailFit):
            fit = self._power_law(histogram, blind)
        elif self.model.length is not None or math.isfinite(rate):
            fit, decay = (
                TailFit(f"{NOT_POWER_LAW}: the tail is exponential"),
                self._decay(histogram, blind),
            )
        else:
            fit = TailFit(f"{NOT_POWER_LAW}: the force cuts the tail off exponentially")
        used = decay or fit
        margin = Z95 * decay.error if decay else math.nan
        value = decay.rate if decay else math.nan
        return fit, {
            **_columns("exponent", Estimate(fit.exponent, fit.low, fit.high)),
            "t_min": used.t_min,
            "n_tail": used.n_tail or None,
            "fit_status": fit.status,
            **_columns("decay_rate", Estimate(value, value - margin, value + margin)),
            "decay_status": decay.status if decay else None,
        }

    def _power_law(self, histogram: Histogram, fit: TailFit) -> TailFit:
        rows = Exposure.until_horizon(histogram)
        if fit.status == OK and self.law:
            best = 1 + noiseless_rate(rows, POWER_LAW, fit.t_min, self.law)
            if abs(best - tail_exponent(self.model)) > fit.high - fit.exponent:
                return TailFit(NOT_REACHED)
        return fit

    def _decay(self, histogram: Histogram, fit: RateFit) -> RateFit:
        rows = at_risk_of_decay(histogram, self.model.escapes)
        if fit.status == OK and self.law:
            best = noiseless_rate(rows, EXPONENTIAL, fit.t_min, self.law) / self.unit
            if abs(best - self.law.decay_rate) > Z95 * fit.error:
                return RateFit(NOT_REACHED)
        return fit

    def _shares(self, histogram: Histogram) -> Row:
        count, escapes = histogram.particles, self.model.escapes
        settled = escapes and self.pending * math.sqrt(count) < 0.01  # far inside the noise
        escaped = estimates.share(histogram.alive, count) if settled else Estimate()
        return {
            **_columns("left_share", estimates.share(histogram.by_wall[0].sum(), count)),
            **_columns("escaped_share", escaped),
        }

    def _averages(self, histogram: Histogram) -> Row:
        model, mean = self.model, Estimate()
        heavy = model.free_half_line and (model.process == FLIGHT or model.alpha >= 0.5)
        if not (histogram.alive or heavy or model.escapes):  # else it would estimate nothing
            mean = estimates.capped_mean(histogram, math.inf)
            if model.free_half_line and model.alpha >= 0.25:  # the variance is infinite
                mean = Estimate(mean.value)
        return {
            **_columns("median", estimates.median(histogram)),
            **_columns("capped_mean", estimates.capped_mean(histogram, self._cap)),
            **_columns("mean", mean),
        }

    def _verdict(self, p: float, histogram: Histogram, fit: TailFit) -> tuple[str, str]:
        if self.law:
            return verdict.by_exact_law(p, histogram.absorbed)
        if self.model.free_half_line:
            return verdict.by_sparre_andersen(fit)
        return verdict.INCONCLUSIVE, f"Nothing to compare against: {self.why_no_law}"


def findings_table(rows: list[Row]) -> pd.DataFrame:
    """With the same types whichever cells are empty."""
    return pd.DataFrame(rows).astype(FINDINGS)
