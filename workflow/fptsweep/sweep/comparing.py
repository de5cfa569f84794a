"""The compare job: a group of points' tallies against their theory."""

from collections.abc import Iterable

import pandas as pd

from fptsweep.errors import located
from fptsweep.model.point import Point
from fptsweep.statistics.blind import blind_fit
from fptsweep.statistics.comparison import Comparison, findings_table
from fptsweep.sweep.files import whole_file
from fptsweep.sweep.tallying import read_tallies


def compare_group(
    counts: dict[Point, list[int]], tally_files: Iterable[str], rows_file: str, curves_file: str
) -> None:
    tallies = read_tallies(tally_files, {point.name: wanted for point, wanted in counts.items()})
    rows, curves = [], []
    for point, wanted in counts.items():
        with located(f"the point {point}"):
            comparison = Comparison(point)
            for count in wanted:
                key = {"point": point.name, "particles": count}
                tally = tallies[point.name, count]
                row, lines = comparison.findings(tally, blind_fit(point, tally))
                rows.append(key | row)
                curves.append(pd.DataFrame(key | lines))
    findings = findings_table(rows)
    for table, path in ((findings, rows_file), (pd.concat(curves), curves_file)):
        with whole_file(path) as partial:
            table.to_parquet(partial, index=False)
