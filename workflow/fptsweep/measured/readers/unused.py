"""What is said of the columns that a fit does not use."""

import re

import numpy as np
from scipy.stats import kruskal

from fptsweep.measured.readers.cells import Table
from fptsweep.measured.readers.columns import label_of, plain_name
from fptsweep.measured.readers.flags import may_be_flags

_MOST_NAMED = 20
_MOST_ROWS = 100_000
_MOST_VALUES = 60
_FALSE_ALARM = 1e-4

# For each role, the names that suggest it and what to do then. No column can take the role "weight".
_SUGGESTIVE_NAMES = {
    "count": (
        r"n|num|number|freq(uency)?|occurrences?|multiplicity|hist(ogram)?|events|particles|.*\bcounts?\b.*",
        "If it says how many particles each row stands for, give --count-column.",
    ),
    "weight": (
        r"w|wt|wgt|p|prob|probability|pdf|density|fraction|bias|.*weights?\b.*",
        "It looks like weights, which cannot be fitted. Every row counts alike, so the answer is "
        "wrong if the rows should count differently. For whole numbers of particles, give "
        "--count-column.",
    ),
    "start": (
        r"t ?0|(t )?(start|begin|release|birth)\w*( time)?",
        "If the times are read off a clock, and it says when each particle started, give --start-column.",
    ),
}


def unused_note(table: Table, unused: list[int]) -> list[str]:
    if not unused:
        return []
    labels = ", ".join(label_of(table.names, index) for index in unused[:_MOST_NAMED])
    more = f" and {len(unused) - _MOST_NAMED:,} more" * (len(unused) > _MOST_NAMED)
    return [
        f"Column {labels} is not used."
        if len(unused) == 1
        else f"Columns {labels}{more} are not used."
    ]


def unused_warnings(
    table: Table, unused: list[int], times: np.ndarray, roles: dict[str, int]
) -> list[str]:
    """A warning of each column whose name or values suggest that it would change the answer."""
    warnings = []
    for order, index in enumerate(unused):
        words = re.sub(r"[\W_]+", " ", plain_name(table.names[index])).strip()
        advice = [
            text
            for role, (names, text) in _SUGGESTIVE_NAMES.items()
            if role not in roles and re.fullmatch(names, words)
        ]
        if "absorbed" not in roles and may_be_flags(table.names[index]):
            advice.append("If it says which were absorbed, give --absorbed-column.")
        if (
            not advice
            and order < _MOST_NAMED
            and _splits_the_times(table, index, times, roles.get("group"))
        ):
            advice.append(
                "The times differ between its values. To fit each group alone, give --by."
            )
        warnings += [
            f"Column {label_of(table.names, index)} is not used. {text}" for text in advice[:1]
        ]
    return warnings


def _splits_the_times(table: Table, index: int, times: np.ndarray, by: int | None) -> bool:
    """Whether the column has a few values, among which Kruskal and Wallis's test finds a difference.

    With `by`, the index of a column that already forms groups, they are tested one at a time.
    """
    every = slice(None, None, len(times) // _MOST_ROWS + 1)
    try:
        codes = table.column(index).distinct()[0][every]
    except (TypeError, ValueError):  # its cells are lists, or only some of the files have it
        return False
    if not 0 < codes.max(initial=0) < _MOST_VALUES:
        return False
    times = np.nan_to_num(times[every], nan=np.inf)
    groups = np.zeros(len(times)) if by is None else table.column(by).distinct()[0][every]
    for group in np.unique(groups)[:_MOST_VALUES]:
        inside = groups == group
        parts = [times[inside & (codes == code)] for code in np.unique(codes[inside])]
        if (
            len(parts) > 1
            and len(np.unique(times[inside])) > 1
            and kruskal(*parts).pvalue < _FALSE_ALARM
        ):
            return True
    return False
