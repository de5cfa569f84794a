"""One answer for a row, from that row alone.

The thresholds are fixed, and strict enough for a whole sweep: at 1e-5 a row, a correct sweep of
1,000 rows raises a false alarm in one run of a hundred.
"""

from fptsweep.model.kinds.flights import SPARRE_ANDERSEN
from fptsweep.statistics.tail import OK, Z95, TailFit

AGREES, DISAGREES, INCONCLUSIVE = "agrees", "disagrees", "inconclusive"
FEWEST_EVENTS = 100
_ALARM, _DOUBT = 1e-5, 1e-3
_ALARM_ERRORS, _DOUBT_ERRORS = 5.0, 3.3
_WIDEST_MARGIN = 0.2


def by_exact_law(p: float, events: int) -> tuple[str, str]:
    if p < _ALARM:
        size = f"p = {p:.1g}" if p > 1e-300 else "p < 1e-300"
        return DISAGREES, f"The samples depart from the exact law by more than noise ({size})."
    if events < FEWEST_EVENTS:
        return (
            INCONCLUSIVE,
            f"Too few events: {events} were absorbed, and {FEWEST_EVENTS} are needed.",
        )
    if p < _DOUBT:
        return INCONCLUSIVE, (
            f"The samples are unusual for the exact law (p = {p:.1g}), as one correct row in a "
            "thousand is. More particles would settle it."
        )
    return AGREES, f"The samples follow the exact law to within noise (p = {p:.2g})."


def by_sparre_andersen(fit: TailFit) -> tuple[str, str]:
    if fit.status != OK:
        return (
            INCONCLUSIVE,
            f"No exact law is known, and no exponent to set against 3/2: {fit.status}.",
        )
    margin = fit.high - fit.exponent
    errors = abs(fit.exponent - SPARRE_ANDERSEN) / (margin / Z95)
    found = f"The tail's exponent, {fit.exponent:.3f} +/- {margin:.3f},"
    if errors > _ALARM_ERRORS:
        return DISAGREES, f"{found} is {errors:.0f} standard errors from 3/2."
    if errors > _DOUBT_ERRORS or margin > _WIDEST_MARGIN:
        return (
            INCONCLUSIVE,
            f"{found} neither confirms 3/2 nor rules it out. Add particles or time.",
        )
    return AGREES, f"{found} matches 3/2. No exact law is known for the whole curve."
