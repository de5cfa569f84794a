"""A row's shares, median and means. They are of the particles that were watched from the start."""

import math

from fptsweep.model import FLIGHT
from fptsweep.numerics.stable.far_field import force_prevails
from fptsweep.statistics.binning.tally import Histogram
from fptsweep.statistics.summary import estimates, means
from fptsweep.statistics.summary.estimates import Estimate
from fptsweep.statistics.summary.theory_values import Cells, TheoryValues
from fptsweep.statistics.tail.fit import OK


def plain_cells(exact: TheoryValues, plain: Histogram) -> Cells:
    return _shares(exact, plain) | _averages(exact, plain)


def _shares(exact: TheoryValues, plain: Histogram) -> Cells:
    count, escaped = plain.particles, Estimate()
    noise = math.sqrt(count * exact.escape_probability * max(1 - exact.escape_probability, 0) + 1)
    if exact.model.escapes and exact.pending * count < 0.05 * noise:  # all others have arrived
        escaped = estimates.share(plain.alive, count)
    return {
        **estimates.share(plain.absorbed, count).cells("absorbed_fraction"),
        **estimates.share(plain.by_wall[0].sum(), count).cells("left_share"),
        **escaped.cells("escaped_share"),
    }


def _averages(exact: TheoryValues, plain: Histogram) -> Cells:
    median, status, mean = estimates.median(plain), _mean_status(exact, plain), Estimate()
    cap = exact.cap(median.value if math.isnan(exact.median) else exact.median)
    if status not in means.NO_VALUE:
        mean = means.mean(plain) if status == OK else Estimate(means.mean(plain).value)
    return {
        **median.cells("median"),
        **means.capped_mean(plain, cap).cells("capped_mean"),
        "mean_cap": cap * exact.unit,
        **mean.cells("mean"),
        "mean_status": status,
    }


def _mean_status(exact: TheoryValues, plain: Histogram) -> str:
    model = exact.model
    leaps_off = model.process == FLIGHT and not (model.length or model.free_half_line)
    leaps_off = leaps_off and not force_prevails(model)
    if exact.mean == math.inf or exact.exponent <= 2 or model.escapes or leaps_off:
        return means.DIVERGES
    if plain.alive:
        return means.UNFINISHED
    if exact.exponent <= 3:
        return means.NO_VARIANCE
    if math.isfinite(exact.mean + exact.median):
        return exact.mean_status(plain.particles)
    return means.status_by_sample(plain, traps=model.potential is not None)
