"""The compare job: a part's tallies and fits against their theory."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from fptsweep.errors import located
from fptsweep.model.point import DEFAULT_SEED
from fptsweep.statistics.summary.comparison import Comparison, findings_table
from fptsweep.statistics.summary.leapover import LEAPOVER_COLUMNS, leapover_table
from fptsweep.sweep import interrupt
from fptsweep.sweep.planning.plan import FitUnit
from fptsweep.sweep.storage.files import whole_file
from fptsweep.sweep.storage.tally_file import read_tallies

_comparison = lru_cache(maxsize=16)(Comparison)  # replicates share their exact values
_LEAPOVER_TYPES = {"point": str, "particles": int} | dict.fromkeys(LEAPOVER_COLUMNS, float)


def compare_part(
    units: list[FitUnit], tally_files: Iterable[str], fit_file: str, outputs: Mapping[str, str]
) -> None:
    tallies, fits = read_tallies(tally_files, units), json.loads(Path(fit_file).read_bytes())
    rows, curves = [], []
    leapovers = [pd.DataFrame(columns=list(_LEAPOVER_TYPES)).astype(_LEAPOVER_TYPES)]
    for unit in units:
        interrupt.check()
        name = unit.name
        with located(f"the point {unit.point}"):
            comparison = _comparison(replace(unit.point, seed=DEFAULT_SEED))
            for count in unit.counts:
                key = {"point": name, "particles": count}
                row, lines = (
                    comparison.findings(tallies[name, count], fits[name][str(count)])
                    if count
                    else comparison.theory_alone()
                )
                rows.append(key | row)
                curves.append(pd.DataFrame(key | lines))
                if "leapover" in unit.point.model.kind.columns:
                    leaps = leapover_table(unit.point, tallies.get((name, count)))
                    leapovers.append(pd.DataFrame(key | leaps))
    tables = {
        "rows": findings_table(rows),
        "curves": pd.concat(curves),
        "leapovers": pd.concat(leapovers),
    }
    for kind, table in tables.items():
        with whole_file(outputs[kind]) as partial:
            table.to_parquet(partial, index=False)
