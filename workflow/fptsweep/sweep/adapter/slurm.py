"""Keeps a run from waiting for ever on a job that SLURM has ended or forgotten.

The SLURM executor takes for running any job that it cannot find, or whose state it does not know,
and loses sight of all its jobs when one query fails.
"""

import shlex
import subprocess
from collections import Counter
from collections.abc import AsyncIterator
from functools import cache
from pathlib import Path
from typing import Any

_ENDED = {
    *("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "PREEMPTED"),
    *("OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "DEADLINE"),
}
# A job is taken as failed only after this many checks: accounting and a network file system may
# both lag behind the queue.
_CHECKS = 3
_CLUSTER_KEYS = ("cluster", "clusters", "slurm_cluster")


def _output_of(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return None if done.returncode else done.stdout


@cache
def has_accounting() -> bool:
    return _output_of("sacct", "--noheader", "--allocations", "--starttime=now") is not None


def queue(name: str, clusters: set[str]) -> dict[str, str] | None:
    """Return each job's state, in hidden partitions too, or None if SLURM does not answer."""
    states: dict[str, str] = {}
    for cluster in clusters:
        flags = ["--all", "--states=all", "--noheader", "--format=%i|%T", f"--name={name}"]
        text = _output_of("squeue", *flags, *[f"--clusters={cluster}"] * bool(cluster))
        if text is None:
            return None
        states |= dict(line.strip().split("|") for line in text.splitlines() if "|" in line)
    return states


def _cluster(job: Any) -> str:
    return next((str(name) for key in _CLUSTER_KEYS if (name := job.resources.get(key))), "")


def watch_jobs(registry: Any) -> None:
    """Put the watchful executor in the place of SLURM's, in Snakemake's registry of executors."""
    if registry.is_installed("slurm"):
        plugin = registry.get_plugin("slurm")
        plugin.executor = _watchful(plugin.executor)


def _watchful(executor: Any) -> Any:
    """Make a subclass of the executor that also asks `squeue` about each job that it still waits for."""

    class Watchful(executor):
        def __init__(self, *arguments: Any) -> None:
            self.settled: set[str] = set()
            self.absences: Counter[str] = Counter()
            super().__init__(*arguments)

        def success_mark(self, job: Any) -> Path:
            return self.slurm_logdir / f"{self.run_uuid}.{job.jobid}.{job.attempt}.done"

        def get_job_exec_suffix(self, job: Any) -> str:
            """A job says that it succeeded in a file, which outlasts its entry in the queue."""
            return f"(touch {shlex.quote(str(self.success_mark(job)))} || true)"

        def settle(self, info: Any) -> None:
            self.settled.add(info.external_jobid)
            self.success_mark(info.job).unlink(missing_ok=True)

        def report_job_success(self, info: Any) -> None:
            self.settle(info)
            super().report_job_success(info)

        def report_job_error(self, info: Any, msg: str | None = None, **details: Any) -> None:
            self.settle(info)
            super().report_job_error(info, msg, **details)

        async def check_active_jobs(self, active: list[Any]) -> AsyncIterator[Any]:
            if has_accounting():
                async for _ in super().check_active_jobs(active):
                    pass
            else:
                pause = self.workflow.executor_settings.init_seconds_before_status_checks
                self.next_seconds_between_status_checks = pause
            waiting = [info for info in active if info.external_jobid not in self.settled]
            states = queue(self.run_uuid, {_cluster(info.job) for info in waiting})
            for info in waiting:
                if states is None or not self.ended(info, states.get(info.external_jobid)):
                    yield info

        def ended(self, info: Any, state: str | None) -> bool:
            number, log = info.external_jobid, info.aux["slurm_logfile"]
            if state is not None and state not in _ENDED:
                self.absences[number] = 0  # a pre-empted job may have been queued again
                return False
            if state == "COMPLETED" or self.success_mark(info.job).exists():
                self.report_job_success(info)
                if not self.workflow.executor_settings.keep_successful_logs:
                    log.unlink(missing_ok=True)
                return True
            self.absences[number] += 1
            if self.absences[number] < _CHECKS:
                return False
            cause = f"ended as {state}" if state else "is no longer listed, and did not finish"
            self.report_job_error(info, f"SLURM job {number} {cause}. ", aux_logs=[str(log)])
            return True

    return executor if executor.__name__ == Watchful.__name__ else Watchful
