"""One run of the workflow: all that its rules need to ask."""

import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fptsweep.errors import InputError, located
from fptsweep.sweep import files
from fptsweep.sweep.bundle import shipped_config
from fptsweep.sweep.config import Study, load_study, read_study
from fptsweep.sweep.files import Layout
from fptsweep.sweep.plan import Plan
from fptsweep.sweep.survey import Outstanding, announcement, survey
from fptsweep.text import digest


def choose_study(
    given: Sequence[Path], overrides: Mapping[str, Any], imported: Any = None
) -> Study:
    """An importing workflow's config, else --configfile, else the run folder's, else the shipped."""
    if imported:
        with located("the module's config"):
            return read_study(dict(imported))
    if len(given) > 1:
        raise InputError("config files are never merged. Give one --configfile.")
    own, misnamed = Path("config/config.yaml"), Path("config/config.yml")
    if not given and not own.exists() and misnamed.exists():
        raise InputError(f"{misnamed} is not read. Rename it to {own}.")
    return load_study(given[0] if given else own if own.exists() else shipped_config(), overrides)


class Run:
    """Only the main process surveys the disk. A cluster job would see other files."""

    def __init__(self, study: Study, root: str, *, main: bool) -> None:
        self.study, self.plan, self.layout = study, Plan(study), Layout(Path(root))
        self.work = survey(self.plan, self.layout) if main else Outstanding()
        if main:
            print(announcement(self.plan, self.work), file=sys.stderr)
            self._mark_outdated()

    def _mark_outdated(self) -> None:
        """Snakemake cannot see that a batch lacks shards, or that the tables are another config's.
        So those jobs get a marker, newer than any result, as an input."""
        if not any((self.layout.root / name).exists() for name in ("work", "tables")):
            return
        signature, names = self.layout.located(files.SIGNATURE), list(self.work.seconds)
        if not signature.is_file() or signature.read_text() != self.plan.signature:
            names.append("tables")
        for name in names:
            files.write_text(self._marker(name), "")

    def _marker(self, name: str) -> Path:
        return Path(
            ".snakemake", "outdated", f"{digest(str(self.layout.root), 6)}-{name}"
        ).absolute()

    def markers(self, name: str) -> list[str]:
        return [str(self._marker(name))] if self._marker(name).exists() else []

    def receipts(self, batch: str) -> list[str]:
        """A batch whose shards were all made under other names needs no simulate job."""
        receipt = files.RECEIPT.format(batch=batch)
        wanted = batch in self.work.seconds or self.layout.located(receipt).exists()
        return [receipt] * wanted

    def minutes_to_simulate(self, batch: str, threads: int) -> int:
        return _minutes(sum(piece.seconds for piece in self.plan.batch(batch)) / threads)

    def minutes_to_tally(self, batch: str) -> int:
        return _minutes(sum(0.05 + 2e-7 * (p.stop - p.first) for p in self.plan.batch(batch)))

    def minutes_to_compare(self, group: str) -> int:
        reading = 0.05 * len(self.plan.batches_for(group))
        return _minutes(reading + 4 * sum(map(self.plan.analysis_seconds, self.plan.group(group))))

    @property
    def minutes_for_rows(self) -> int:
        return _minutes(0.02 * len(self.study.rows) + 10 * len({r.sweep for r in self.study.rows}))

    @property
    def megabytes_for_rows(self) -> int:
        return 700 + len(self.study.rows) // 20


def _minutes(seconds: float) -> int:
    """Room for a slower node, and for start-up and compilation."""
    return 5 + math.ceil(4 * seconds / 60)
