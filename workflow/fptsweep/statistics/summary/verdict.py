"""One answer for a row, from that row alone.

The thresholds are fixed, and strict enough for a whole sweep: at 1e-5 a row, a correct sweep of
1,000 rows raises a false alarm in one run of a hundred.
"""

import math

from fptsweep.statistics.summary.goodness import ALARM, Goodness
from fptsweep.statistics.tail.fit import OK, Z95
from fptsweep.statistics.tail.reported import Reported

AGREES, DISAGREES, INCONCLUSIVE = "agrees", "disagrees", "inconclusive"
FEWEST_EVENTS = 100
_DOUBT = 1e-3
_ALARM_ERRORS, _DOUBT_ERRORS = 5.0, 3.3
_POWER_ERRORS = 1.3  # so many more are exceeded nine times in ten
_WIDEST_MARGIN = 0.2
_COARSEST = 0.2


def by_exact_law(test: Goodness, events: int) -> tuple[str, str]:
    p = test.p
    if p < ALARM:
        size = f"p = {p:.1g}" if p > 1e-300 else "p < 1e-300"
        return DISAGREES, f"The samples depart from the exact law by more than noise ({size})."
    if events < FEWEST_EVENTS:
        return (
            INCONCLUSIVE,
            f"Too few events: {events} were absorbed, and {FEWEST_EVENTS} are needed.",
        )
    if math.isnan(p):
        return INCONCLUSIVE, "Too few particles are at risk at a time to test the law."
    if p < _DOUBT:
        return INCONCLUSIVE, (
            f"The samples are unusual for the exact law (p = {p:.1g}), as one correct row in a "
            "thousand is. More particles would settle it."
        )
    caught = f"a gap of {test.gap:.2g} in S"
    if math.isfinite(test.hazard):
        caught = f"an error of {100 * test.hazard:.2g}% in the hazard"
    if test.coarseness > _COARSEST:
        return INCONCLUSIVE, (
            f"Too coarse a test: with {events} absorbed it would take {caught} to tell the samples "
            f"from the exact law (p = {p:.2g}). Add particles or time."
        )
    return AGREES, (
        f"The samples follow the exact law to within noise (p = {p:.2g}), and {caught} would "
        "have shown."
    )


def by_conflict(tail: Reported) -> tuple[str, str]:
    """The law's own curve does not have the predicted tail."""
    fit = tail.blind
    found = (
        f"The predicted `{tail.name}` is {tail.theory:.4g}, but the exact law's own tail gives "
        f"{tail.conflicting:.4g}, and the samples {fit.value:.4g} +/- {fit.high - fit.value:.2g}."
    )
    return INCONCLUSIVE if fit.low <= tail.theory <= fit.high else DISAGREES, found


def by_exponent(tail: Reported) -> tuple[str, str]:
    """Where no exact law is known."""
    fit, predicted = tail.estimate, "3/2" if tail.theory == 1.5 else f"{tail.theory:.4g}"
    if tail.status != OK:
        return (
            INCONCLUSIVE,
            f"No exact law is known, and no exponent to set against {predicted}: {tail.status}.",
        )
    margin = fit.high - fit.value
    errors = abs(fit.value - tail.theory) / (margin / Z95)
    found = f"The tail's exponent, {fit.value:.3f} +/- {margin:.3f},"
    if errors > _ALARM_ERRORS:
        return DISAGREES, f"{found} is {errors:.0f} standard errors from {predicted}."
    if errors > _DOUBT_ERRORS or margin > _WIDEST_MARGIN:
        return (
            INCONCLUSIVE,
            f"{found} neither confirms {predicted} nor rules it out. Add particles or time.",
        )
    caught = (_ALARM_ERRORS + _POWER_ERRORS) * margin / Z95
    return AGREES, (
        f"{found} matches {predicted}, and one off by {caught:.2g} would have shown. No exact law "
        "is known for the whole curve."
    )
