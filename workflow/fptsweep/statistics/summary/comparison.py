"""All that one tally says about its point: a summary row and its curves."""

import math

import numpy as np
import pandas as pd

from fptsweep.errors import NoExactLawError
from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary import goodness, means, verdict
from fptsweep.statistics.summary.columns import RESULT_COLUMNS
from fptsweep.statistics.summary.curves import curves, error_scatter, exact_curves, late_curves
from fptsweep.statistics.summary.goodness import Goodness
from fptsweep.statistics.summary.point_estimates import PointEstimates
from fptsweep.statistics.summary.theory_values import Cells, TheoryValues
from fptsweep.statistics.summary.time_step import time_step_notes
from fptsweep.statistics.tail.reported import Reported, advice, reported
from fptsweep.statistics.tail.tally_fit import life_table, restored
from fptsweep.theory.tails import PowerLaw

Findings = tuple[Cells, dict[str, np.ndarray]]


class Comparison:
    """Sets the tallies of one point beside its theory, which is worked out once for them all.

    If the law cannot be computed at the times that a row needs, that row is treated as having none.
    """

    def __init__(self, point: Point) -> None:
        self.point, self.theory = point, TheoryValues(point)

    def theory_alone(self) -> Findings:
        """The row and curves of a point with no particles. It has no verdict."""
        try:
            return _theory_alone(self.theory)
        except NoExactLawError as error:
            return _theory_alone(TheoryValues(self.point, str(error)))

    def findings(self, tally: Tally, fit: Cells) -> Findings:
        """The row and curves of a tally. `fit` is what `blind_fit` gave for the same tally."""
        try:
            return _findings(self.theory, tally, fit)
        except NoExactLawError as error:
            return _findings(TheoryValues(self.point, str(error)), tally, fit)


def _theory_alone(theory: TheoryValues) -> Findings:
    reason = "Theory alone: nothing was simulated."
    if theory.why_no_law:
        reason = f"Nothing was simulated, and {theory.why_no_law}"
    reason = " ".join([reason, *time_step_notes(theory.model, theory.cells, 0)])
    return theory.cells | {"reason": reason}, exact_curves(theory.point, theory.known_law)


def _findings(theory: TheoryValues, tally: Tally, fit: Cells) -> Findings:
    """The particles of `sampler: tail` count in the curves, the fit and the test, and nowhere else."""
    model, law, late = theory.model, theory.known_law, tally.late.particles > 0
    sample, rows = PointEstimates(theory, tally), life_table(theory.point, tally)
    histogram = sample.histogram
    lines = (late_curves(model, rows, law) if late else None) or curves(model, histogram, law)
    tail, test = reported(theory, restored(theory.point, fit), rows), Goodness()
    if law:
        test = goodness.of_hazards(rows, law) if late else goodness.of_counts(histogram, law)
    events = histogram.absorbed + tally.late.arrivals.total
    answer, reason = _verdict(theory, test, events, tail)
    row = theory.cells | tail.cells | sample.cells
    row["measured_gap"] = np.abs(lines["survival"] - lines["survival_continuum"]).max()
    notes = time_step_notes(model, row, histogram.particles)
    notes += advice(theory, tail, histogram.particles)
    if row["mean_status"] == means.RARE_PATHS:
        notes.append(
            "The mean has no interval, because much of it comes from slow paths that are too rare "
            "for so few particles to show."
        )
    if answer == verdict.AGREES:
        notes += _not_checked(model)
    return row | {
        "gof_p": test.p,
        "detectable_gap": test.gap,
        "sampling_error": np.abs(lines["survival"] - lines["survival_theory"]).max(),
        "sampling_error_scatter": error_scatter(lines) if events >= 30 else math.nan,
        "verdict": answer,
        "reason": " ".join([reason, *notes]),
    }, lines


def _not_checked(model: Model) -> list[str]:
    """Sentences on what the sampler takes from the theory, which their agreement cannot check."""
    if model.modifier and (caveat := model.modifier.caveat(model)):
        return [caveat]
    if not model.shared_table:
        return []
    return [
        f"The samples and the exact law both use one numerical solution for {model.shared_table}, "
        "so their agreement does not check that solution."
        + " A row with dt above 0 does."
        * (model.dimension == 1)
    ]


def _verdict(theory: TheoryValues, test: Goodness, events: int, tail: Reported) -> tuple[str, str]:
    if math.isfinite(tail.conflicting) and not test.p < goodness.ALARM:
        return verdict.by_conflict(tail)
    if theory.known_law:
        return verdict.by_exact_law(test, events)
    if isinstance(theory.tail, PowerLaw) and theory.model.free_half_line:
        return verdict.by_exponent(tail)
    return verdict.INCONCLUSIVE, f"Nothing to compare against: {theory.why_no_law}"


def findings_table(rows: list[Cells]) -> pd.DataFrame:
    """The rows as a table, whose columns have the same types whichever cells are empty."""
    return pd.DataFrame(rows).astype(RESULT_COLUMNS)
