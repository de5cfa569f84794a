"""One run of the workflow. The rules get their inputs and resources from it."""

import math
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from fptsweep.errors import InputError, shown
from fptsweep.sweep import interrupt, terminal
from fptsweep.sweep.adapter.workflow import Workflow
from fptsweep.sweep.config.source import choose_study
from fptsweep.sweep.planning import estimates, fingerprints
from fptsweep.sweep.planning.missing import Missing, missing_files
from fptsweep.sweep.planning.plan import Plan, Slice, planned
from fptsweep.sweep.planning.resources import priorities, request
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.stamps import Stamps

if TYPE_CHECKING:
    from fptsweep.sweep.storage.sample_tallies import FreshTallies

_MOST_JOBS = 400  # beyond this, points share jobs, since Snakemake takes about 10 ms for each


class Run:
    """The study, its plan, and what is missing on the disk.

    Only the main process looks at the disk. A cluster job starts later, and would find other files.
    """

    def __init__(self, workflow: Workflow, config: Mapping[str, Any]) -> None:
        self.workflow, self.main = workflow, workflow.is_main_process
        self.study = choose_study(
            workflow.config_files,
            workflow.config_flags,
            imported=config if workflow.is_module else None,
            snakefiles=[workflow.snakefile],
        )
        self.plan, self.layout = Plan(self.study), Layout(workflow.results)
        self.fingerprint = cache(lambda *job: fingerprints.fingerprint(self.plan, *job))
        self.missing: dict[str, Missing] = {}
        self.asked: list[tuple[str, ...]] = []  # the rule and wildcard of each job in the graph
        self.fresh_tallies: FreshTallies = {}  # from the simulate jobs to the tally jobs
        self.progress, self._stamps = terminal.Progress(), Stamps()
        self._disk = 0.0  # the bytes that the simulate jobs in the graph will write
        self._free = estimates.free_bytes(self.layout) if self.study.check_disk else math.inf
        interrupt.listen()
        if self.main:
            print(terminal.config_in_use(self.study), file=sys.stderr)
            self.missing = missing_files(self.plan, self.layout)
            cost = terminal.announcement(self.plan, self.missing)
            print(cost, *terminal.moved_by_lattice(self.study), sep="\n", file=sys.stderr)

    def record_config(self) -> None:
        """Note which config ran, so that `fptsweep clean` does not go by another one."""
        with suppress(InputError):  # on a full disk the jobs' errors say more
            files.write_text(self.layout.located(files.LAST_CONFIG), self.study.source)

    def force_if_stale(self, rule: str, *name: str) -> None:
        """Have Snakemake run this job if its stamp does not hold."""
        self.asked.append((rule, *name))
        stamp = self.layout.located(files.stamp(rule, *name))
        if self.main and not self._stamps.holds(stamp, self.fingerprint(rule, *name)):
            self.workflow.force(stamp)

    def force_if_unfinished(self, points: str) -> None:
        """Have Snakemake run this simulate job if it lacks any file, and if there is room."""
        slices = [piece for piece in self.plan.simulated_by(points) if piece.name in self.missing]
        if not slices:
            return
        self.workflow.force(self.layout.located(files.DONE_MARKER.format(points=points)))
        if points not in self.progress.due:
            lacking = {piece.name: self.missing[piece.name] for piece in slices}
            seconds = sum(estimates.drawing_seconds(p, lacking[p.name]) for p in slices)
            self.progress.due[points] = seconds
            self._disk += estimates.of_simulation(self.plan, lacking).disk
        if self._disk > self._free and self.workflow.runs_jobs:
            raise InputError(f"Nothing was started: {self._lack_of_disk()}")

    def _lack_of_disk(self) -> str:
        return terminal.too_large(self.plan, self.missing, self.layout, self._free)

    def end_dry_run(self) -> None:
        """Say the cost again, since the list of jobs may have pushed it off the screen."""
        if self.workflow.is_dry_run and self.asked:
            warnings = [f"Warning: {self._lack_of_disk()}"] * (self._disk > self._free)
            with suppress(OSError):  # the reader of a pipe may have left
                print(
                    *warnings, terminal.announcement(self.plan, self.missing), sep="\n", flush=True
                )

    def done_markers(self, slices: list[Slice]) -> list[str]:
        """Name the outputs of the simulate jobs for these slices. A finished slice needs no job.

        Each point has its own job where jobs are cheap to start. Elsewhere a batch shares one.
        """
        if not self.main:
            return []
        apart = self.workflow.has_cheap_jobs and len(self.plan.slices) <= _MOST_JOBS
        names = (piece.name if apart else self.plan.batch_of[piece.name] for piece in slices)
        return [
            files.DONE_MARKER.format(points=name)
            for name in dict.fromkeys(names)
            if any(piece.name in self.missing for piece in self.plan.simulated_by(name))
            or self.layout.located(files.DONE_MARKER.format(points=name)).exists()
        ]

    def threads(self, rule: str, *name: str) -> int:
        """Return the job's threads.

        A drawing job's workers repeat each other's set-up, so it gets several only if the other
        drawing jobs cannot fill the cores.
        """
        most = self.workflow.cluster_threads or request(self.plan, rule, *name).most_threads
        drawing = len(self.study.sweeps) + self.study.paper_figures
        return 1 if rule == "draw_sweep" and drawing > (self.workflow.cores or drawing) else most

    def priority(self, rule: str, *name: str) -> float:
        return self._priorities.get((rule, *name), 0)

    @cached_property
    def _priorities(self) -> dict[tuple[str, ...], float]:
        return priorities(self.plan)

    def batch(self, name: str) -> list[Slice]:
        return planned(self.plan.batches, name)

    def slices_of(self, point: str) -> list[Slice]:
        return self.plan.slices_of[planned(self.plan.named, point)]

    def tallies(self, part: str) -> list[str]:
        return [files.TALLIES.format(batch=batch) for batch in self.plan.batches_for(part)]

    def findings(self, *folders: str) -> list[str]:
        """Name the files that the compare rule writes for these sweeps."""
        parts = (part for f in folders for part in self.plan.parts_of[self.study.sweep(f).folder])
        return [
            files.findings(kind).format(part=part)
            for part in parts
            for kind in files.COMPARE_OUTPUTS
        ]

    def shard_lists(self, **settings: object) -> list[str]:
        """Name the shard lists of the points whose rows have these values, such as alpha=0.6."""
        rows, parameters = self.study.rows, self.study.parameters
        names = [row.point.name for row in rows if row.particles and row.has(settings, parameters)]
        if not names:
            given = ", ".join(f"{key} = {shown(value)}" for key, value in settings.items())
            raise InputError(f"shard_lists: no simulated point of the config has {given}.")
        paths = (self.layout.located(files.SHARD_LIST.format(point=name)) for name in names)
        return list(dict.fromkeys(path.as_posix() for path in paths))
