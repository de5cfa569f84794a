"""The columns of a row's results, in order and with their pandas types."""

from fptsweep.statistics.summary.quantities import QUANTITIES

RESULT_COLUMNS = {
    name + suffix: quantity.type
    for name, quantity in QUANTITIES.items()
    for suffix in quantity.suffixes
}
ESTIMATES = tuple(name for name, quantity in QUANTITIES.items() if quantity.exact)
