"""The fit job: a part's tails, fitted blind to any theory."""

import json
from collections.abc import Iterable

from fptsweep.statistics.tail.tally_fit import blind_fit
from fptsweep.sweep import interrupt
from fptsweep.sweep.jobs.tally import read_tallies
from fptsweep.sweep.planning.plan import FitUnit
from fptsweep.sweep.storage.files import write_text


def fit_part(subjects: list[FitUnit], tally_files: Iterable[str], output: str) -> None:
    tallies = read_tallies(tally_files, subjects)
    fits: dict[str, dict[int, object]] = {}
    for subject in subjects:
        interrupt.check()
        name = subject.name
        fits[name] = {n: blind_fit(subject.point, tallies[name, n]) for n in subject.sampled_counts}
    write_text(output, json.dumps(fits, indent=1, default=lambda number: number.item()))
