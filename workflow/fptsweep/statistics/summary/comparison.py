"""All that one tally says about its point: a summary row and its curves."""

import math

import numpy as np
import pandas as pd

from fptsweep.errors import NoExactLawError
from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary import goodness, means, verdict
from fptsweep.statistics.summary.columns import RESULT_COLUMNS
from fptsweep.statistics.summary.curves import curves, error_scatter, exact_curves, late_curves
from fptsweep.statistics.summary.goodness import Goodness
from fptsweep.statistics.summary.point_estimates import plain_cells
from fptsweep.statistics.summary.theory_values import Cells, TheoryValues
from fptsweep.statistics.tail.reported import Reported, advice, reported
from fptsweep.statistics.tail.tally_fit import life_table, restored

Findings = tuple[Cells, dict[str, np.ndarray]]


class Comparison:
    """A law that cannot be computed at the times that a row needs counts as no law, in that row."""

    def __init__(self, point: Point) -> None:
        self.point, self.exact = point, TheoryValues(point)

    def theory_alone(self) -> Findings:
        """The row and curves of a point with no particles. It has no verdict."""
        try:
            return _theory_alone(self.exact)
        except NoExactLawError as error:
            return _theory_alone(TheoryValues(self.point, str(error)))

    def findings(self, tally: Tally, fit: Cells) -> Findings:
        """`fit` is `blind_fit` of the same tally."""
        try:
            return _findings(self.exact, tally, fit)
        except NoExactLawError as error:
            return _findings(TheoryValues(self.point, str(error)), tally, fit)


def _theory_alone(exact: TheoryValues) -> Findings:
    reason = "Theory alone: nothing was simulated."
    if not exact.law:
        reason = f"Nothing was simulated, and {exact.why_no_law}"
    return exact.cells | {"reason": reason}, exact_curves(exact.point, exact.law)


def _findings(exact: TheoryValues, tally: Tally, fit: Cells) -> Findings:
    """Late entries count in the curves, the fit and the test. The rest is of the plain particles."""
    model, law, late = exact.model, exact.law, tally.late.particles > 0
    plain, rows = tally.histogram(model.dt, exact.horizon), life_table(exact.point, tally)
    lines = (late_curves(model, rows, law) if late else None) or curves(model, plain, law)
    tail, test = reported(exact, restored(exact.point, fit), rows), Goodness()
    if law:
        test = goodness.of_hazards(rows, law) if late else goodness.of_counts(plain, law)
    events = plain.absorbed + tally.late.arrivals.total
    answer, reason = _verdict(exact, test, events, tail)
    row = exact.cells | tail.cells | plain_cells(exact, plain)
    notes = advice(exact, tail, plain.particles)
    if row["mean_status"] == means.RARE_PATHS:
        notes.append("The mean has no interval: slow paths too rare for this count carry it.")
    if answer == verdict.AGREES and model.shared_table:
        notes.append(
            f"Sampler and theory share one table, of {model.shared_table}, so this does not check "
            "that table. A row with dt above 0 does."
        )
    return row | {
        "gof_p": test.p,
        "detectable_gap": test.gap,
        "sampling_error": np.abs(lines["survival"] - lines["survival_theory"]).max(),
        "sampling_error_scatter": error_scatter(lines) if events >= 30 else math.nan,
        "measured_gap": np.abs(lines["survival"] - lines["survival_continuum"]).max(),
        "verdict": answer,
        "reason": " ".join([reason, *notes]),
    }, lines


def _verdict(exact: TheoryValues, test: Goodness, events: int, tail: Reported) -> tuple[str, str]:
    if math.isfinite(tail.rival) and not test.p < goodness.ALARM:
        return verdict.by_conflict(tail)
    if exact.law:
        return verdict.by_exact_law(test, events)
    if exact.model.free_half_line:
        return verdict.by_exponent(tail)
    return verdict.INCONCLUSIVE, f"Nothing to compare against: {exact.why_no_law}"


def findings_table(rows: list[Cells]) -> pd.DataFrame:
    """With the same types whichever cells are empty."""
    return pd.DataFrame(rows).astype(RESULT_COLUMNS)
