"""What the rules need to know of Snakemake's `workflow` object, and the one thing they do to it."""

import os
import threading
from collections.abc import Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

# Every attribute of `workflow` that is used, under the name that it has here.
ATTRIBUTES = {
    "config_files": "overwrite_configfiles",
    "config_flags": "config_settings.config",
    "snakefile": "main_snakefile",
    "is_main_snakefile": "modifier.is_main_snakefile",
    "modify_path": "modifier.modify_path",
    "is_main_process": "is_main_process",
    "is_cluster_job": "remote_exec",
    "submits_jobs": "non_local_exec",
    "executor": "executor_plugin",
    "is_dry_run": "dryrun",
    "only_touches": "touch",
    "cores": "resource_settings.cores",
    "job_limit": "resource_settings.nodes",
    "uses_threads": "execution_settings.use_threads",
    "verbose": "output_settings.verbose",
    "prints_commands": "output_settings.printshellcmds",
    "forced_files": "dag.forcefiles",
}
# The scheduler's method that starts a timer of one second after each job.
TIMER_METHOD = "_schedule_reevalutation"


def cancel_timers() -> None:
    """Cancel the scheduler's timers once the run is over. Python would wait for them to end."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and TIMER_METHOD in repr(thread.function):
            thread.cancel()


class Workflow:
    """A view of Snakemake's workflow.

    Create it while the Snakefile is read, since only then does Snakemake say whether it is a module.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module: bool = not self._get("is_main_snakefile")()
        self.is_main_process: bool = self._get("is_main_process")
        self.results = Path(self._get("modify_path")("results", "output"))
        self.snakefile = Path(self._get("snakefile"))
        self.config_files: list[Path] = self._get("config_files")
        self.config_flags: Mapping[str, Any] = self._get("config_flags")

    def _get(self, name: str) -> Any:
        return attrgetter(ATTRIBUTES[name])(self._workflow)

    @property
    def is_dry_run(self) -> bool:
        return self._get("is_dry_run")

    @property
    def runs_jobs(self) -> bool:
        """Whether jobs will run. They do not in a dry run, or under --unlock, --dag, --lint or --touch."""
        return bool(self._get("executor")) and not (self.is_dry_run or self._get("only_touches"))

    @property
    def is_verbose(self) -> bool:
        return self._get("verbose") or self._get("prints_commands")

    @property
    def cores(self) -> int | None:
        return self._get("cores")

    @property
    def on_cluster(self) -> bool:
        """Whether jobs are submitted. A dry run has no executor to ask, so --jobs decides there."""
        return self._get("submits_jobs") or (self.is_dry_run and self._get("job_limit") is not None)

    @property
    def has_cheap_jobs(self) -> bool:
        """Whether a `run:` job is a thread, and not a process or a submission."""
        return not self.on_cluster and (not self._get("executor") or self._get("uses_threads"))

    @property
    def cluster_threads(self) -> int | None:
        """A job's threads on a cluster, where Snakemake would give it all the cores of its node."""
        if self._get("is_cluster_job"):
            return int(os.environ.get("SLURM_CPUS_PER_TASK", 1))
        return 1 if self.on_cluster else None

    def force(self, output: Path) -> None:
        """Have the job that makes this file run, as --forcerun does, but without making it a target."""
        self._get("forced_files").add(output.as_posix())
