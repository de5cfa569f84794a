"""A row's verdict and its reason, which depend on that row alone.

The thresholds are fixed, and strict enough for a whole sweep. Each correct row disagrees with the
chance 1e-5, so a correct sweep of 1,000 rows raises a false alarm in one run of a hundred.
"""

import math

from fptsweep.statistics.summary.goodness import ALARM, Goodness
from fptsweep.statistics.tail.fit import OK, Z95
from fptsweep.statistics.tail.reported import Reported

AGREES, DISAGREES, INCONCLUSIVE = "agrees", "disagrees", "inconclusive"
FEWEST_EVENTS = 100
_DOUBT = 1e-3  # a row whose p-value is below this is not said to agree
_COARSEST = 0.2  # nor is one whose test has a greater `Goodness.coarseness`
# Without a law, the exponent is judged by its distance from the prediction, in standard errors.
_ALARM_ERRORS, _DOUBT_ERRORS = 5.0, 3.3
_POWER_ERRORS = 1.3  # an exponent that is wrong by so many more is caught nine times in ten
_WIDEST_MARGIN = 0.2  # an exponent with a wider half-interval confirms nothing


def by_exact_law(test: Goodness, events: int) -> tuple[str, str]:
    """Judge a row by the test of all its samples against the exact law."""
    p = test.p
    if p < ALARM:
        size = f"p = {p:.1g}" if p > 1e-300 else "p < 1e-300"
        return DISAGREES, f"The samples depart from the exact law by more than noise ({size})."
    if events < FEWEST_EVENTS:
        return INCONCLUSIVE, (
            f"Too few events were seen: the test needs {FEWEST_EVENTS} absorptions, and there were "
            f"{events}. Raise `particles` or `t_max`."
        )
    if math.isnan(p):
        return INCONCLUSIVE, (
            "Too few particles are at risk at any one time to test the law. Raise `particles`."
        )
    if p < _DOUBT:
        return INCONCLUSIVE, (
            f"The samples are unusual for the exact law (p = {p:.1g}). That happens by chance in "
            "one correct row of a thousand. More particles would settle it."
        )
    detectable = f"an error of {test.gap:.2g} in the survival"
    if math.isfinite(test.hazard):
        detectable = f"an error of {100 * test.hazard:.2g}% in the hazard"
    if test.coarseness > _COARSEST:
        return INCONCLUSIVE, (
            f"Too coarse a test was possible with only {events} absorptions (p = {p:.2g}). It could "
            f"detect nothing smaller than {detectable}. Raise `particles` or `t_max`."
        )
    return AGREES, (
        f"The samples follow the exact law to within noise (p = {p:.2g}). "
        f"The test would have detected {detectable}."
    )


def by_conflict(tail: Reported) -> tuple[str, str]:
    """Judge a row whose exact law does not have the tail that was predicted for it."""
    fit = tail.blind
    found = (
        f"The predicted `{tail.name}` is {tail.theory:.4g}, but the exact law's own tail gives "
        f"{tail.conflicting:.4g}, and the samples give {fit.value:.4g} +/- "
        f"{fit.high - fit.value:.2g}."
    )
    return INCONCLUSIVE if fit.low <= tail.theory <= fit.high else DISAGREES, found


def by_exponent(tail: Reported) -> tuple[str, str]:
    """Judge a row that has no exact law by the exponent of its tail."""
    fit, predicted = tail.estimate, "3/2" if tail.theory == 1.5 else f"{tail.theory:.4g}"
    if tail.status != OK:
        return INCONCLUSIVE, (
            f"No exact law is known, and no exponent could be fitted to compare with {predicted} "
            f"({tail.status})."
        )
    margin = fit.high - fit.value
    errors = abs(fit.value - tail.theory) / (margin / Z95)
    found = f"The tail's exponent, {fit.value:.3f} +/- {margin:.3f},"
    if errors > _ALARM_ERRORS:
        return DISAGREES, f"{found} is {errors:.0f} standard errors from {predicted}."
    if errors > _DOUBT_ERRORS or margin > _WIDEST_MARGIN:
        return INCONCLUSIVE, (
            f"{found} neither confirms {predicted} nor rules it out. Raise `particles` or `t_max`."
        )
    detectable = (_ALARM_ERRORS + _POWER_ERRORS) * margin / Z95
    return AGREES, (
        f"{found} matches {predicted}. The test would have detected an error of {detectable:.2g}. "
        "No exact law is known for the rest of the curve."
    )
