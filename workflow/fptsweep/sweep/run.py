"""One run of the workflow: all that its rules need to ask."""

import math
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from fptsweep.errors import InputError, shown
from fptsweep.sweep import interrupt, terminal
from fptsweep.sweep.config.study import Study
from fptsweep.sweep.planning import estimates, fingerprints
from fptsweep.sweep.planning.missing import Missing, missing_files
from fptsweep.sweep.planning.plan import Plan, Slice, planned
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.stamps import Stamps

_MOST_JOBS = 400  # of one point each; Snakemake takes some 10 ms for a job


class Run:
    """Only the main process surveys the disk. A cluster job would see other files."""

    def __init__(self, study: Study, root: str, *, main: bool) -> None:
        self.study, self.plan, self.layout = study, Plan(study), Layout(Path(root))
        self.fingerprint = cache(
            lambda rule, *name: fingerprints.fingerprint(self.plan, rule, *name)
        )
        self.main, self._stamps = main, Stamps()
        self.missing: dict[str, Missing] = {}
        self._disk = 0.0  # the bytes that the simulate jobs in the graph will write
        self._free = estimates.free_bytes(self.layout) if study.check_disk else math.inf
        self.asked: list[tuple[str, ...]] = []  # the rule and wildcard of each job in the graph
        self.progress = terminal.Progress()
        interrupt.listen()
        if main:
            styled = f", styled by {', '.join(map(str, study.styles))}" if study.styles else ""
            print(f"fptsweep: using {study.source}{styled}", file=sys.stderr)
            self.missing = missing_files(self.plan, self.layout)
            lines = [
                terminal.announcement(self.plan, self.missing),
                *terminal.moved_by_lattice(study),
            ]
            print(*lines, sep="\n", file=sys.stderr)

    def record_config(self) -> None:
        """So that `fptsweep clean` cannot take another config for this folder's."""
        with suppress(InputError):  # on a full disk the jobs' errors say more
            files.write_text(self.layout.located(files.LAST_CONFIG), self.study.source)

    def is_current(self, rule: str, *name: str) -> bool:
        self.asked.append((rule, *name))
        stamp = self.layout.located(files.stamp(rule, *name))
        return self._stamps.holds(stamp, self.fingerprint(rule, *name))

    def lacks_particles(self, points: str) -> bool:
        slices = [piece for piece in self.plan.simulated_by(points) if piece.name in self.missing]
        lacking = {piece.name: self.missing[piece.name] for piece in slices}
        if points not in self.progress.due:
            self._disk += estimates.of_simulation(self.plan, lacking).disk
        self.progress.due[points] = sum(
            estimates.drawing_seconds(p, lacking[p.name]) for p in slices
        )
        return bool(lacking)

    def lack_of_disk(self) -> str | None:
        """Why the simulate jobs that are in the graph so far cannot fit on the disk, if so."""
        if self._disk <= self._free:
            return None
        return terminal.too_large(self.plan, self.missing, self.layout, self._free)

    def receipts(self, slices: list[Slice], *, cheap_jobs: bool) -> list[str]:
        """Of the simulate jobs behind these slices. Shards that are all there need no job."""
        apart = cheap_jobs and len(self.plan.slices) <= _MOST_JOBS
        names = (piece.name if apart else self.plan.batch_of[piece.name] for piece in slices)
        return [
            files.DONE_MARKER.format(points=name)
            for name in dict.fromkeys(names)
            if any(piece.name in self.missing for piece in self.plan.simulated_by(name))
            or self.layout.located(files.DONE_MARKER.format(points=name)).exists()
        ]

    def batch(self, name: str) -> list[Slice]:
        return planned(self.plan.batches, name)

    def slices_of(self, point: str) -> list[Slice]:
        return self.plan.slices_of[planned(self.plan.named, point)]

    def tallies(self, part: str) -> list[str]:
        return [files.TALLIES.format(batch=batch) for batch in self.plan.batches_for(part)]

    def findings(self, *folders: str) -> list[str]:
        """What the compare rule writes for these sweeps."""
        parts = (part for f in folders for part in self.plan.parts_of[self.study.sweep(f).folder])
        return [
            files.findings(kind).format(part=part)
            for part in parts
            for kind in files.COMPARE_OUTPUTS
        ]

    def shard_lists(self, **settings: object) -> list[str]:
        """The declared files of the points whose rows have these values, such as alpha=0.6."""
        names = [row.point.name for row in self.study.rows if row.particles and row.has(settings)]
        if not names:
            given = ", ".join(f"{key} = {shown(value)}" for key, value in settings.items())
            raise InputError(f"shard_lists: no simulated point of the config has {given}.")
        paths = (self.layout.located(files.SHARD_LIST.format(point=name)) for name in names)
        return list(dict.fromkeys(path.as_posix() for path in paths))
