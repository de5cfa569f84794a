"""The fit job: a part's tails, fitted blind to any theory."""

import json
from collections.abc import Iterable

from fptsweep.statistics.tail.tally_fit import blind_fit
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.plan import FitUnit
from fptsweep.sweep.storage.files import write_text
from fptsweep.sweep.storage.tally_file import read_tallies


def fit_part(units: list[FitUnit], tally_files: Iterable[str], output: str) -> None:
    tallies = read_tallies(tally_files, units)
    fits: dict[str, dict[int, object]] = {}
    for unit in units:
        interrupt.check()
        name = unit.name
        fits[name] = {n: blind_fit(unit.point, tallies[name, n]) for n in unit.sampled_counts}
    write_text(output, json.dumps(fits, indent=1, default=lambda number: number.item()))
