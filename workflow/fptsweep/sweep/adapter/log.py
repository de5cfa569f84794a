"""Keeps Snakemake's routine messages from the terminal. Its log file still gets them all.

Snakemake's own --quiet would hide a failed job too.
"""

import logging
import re
from collections.abc import Callable

from fptsweep.sweep import interrupt

TERMINAL_HANDLER = "DefaultStreamHandler"
# The names of `LogEvent`s. A dry run is asked for its jobs, and so it shows the second set.
ROUTINE_EVENTS = ("WORKFLOW_STARTED", "RESOURCES_INFO", "JOB_STARTED", "JOB_FINISHED", "PROGRESS")
JOB_EVENTS = ("JOB_INFO", "GROUP_INFO", "RUN_INFO")
# Parts of the messages that have no event.
ROUTINE_MESSAGES = (
    "Assuming unrestricted shared filesystem",
    "Building DAG of jobs",
    "Using shell",
    "Conda environments: ignored",
    "Select jobs to execute",
    "Elapsed time",
    "SLURM run ID",
    "has been submitted with SLURM jobid",
)
LOG_FILE_MESSAGE = "Complete log(s)"
# Snakemake puts these lines around the message of a job that `run_here` has failed.
_AROUND_A_REFUSAL = re.compile(
    r'\ARuleException:\nWorkflowError in file ".*common\.smk".*\n|\n  File ".*\.smk", line .*'
)


class TerminalFilter(logging.Filter):
    """Hides routine messages, and tells `progress` how many of the jobs are done."""

    def __init__(
        self, is_dry_run: Callable[[], bool], progress: Callable[[int, int], None]
    ) -> None:
        super().__init__()
        self.is_dry_run, self.progress, self.failed = is_dry_run, progress, False

    def attach(self, logger: logging.Logger) -> None:
        for handler in logger.handlers:
            if handler.name == TERMINAL_HANDLER:
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event, message = getattr(getattr(record, "event", None), "name", None), str(record.msg)
        if record.levelno > logging.INFO:
            if interrupt.happened.is_set():  # the jobs that Ctrl-C stopped did not fail
                return False
            self.failed |= record.levelno >= logging.ERROR
            if _AROUND_A_REFUSAL.match(message):
                record.msg = _AROUND_A_REFUSAL.sub("", message)
            return True
        if event == "PROGRESS" and not interrupt.happened.is_set():
            self.progress(vars(record)["done"], vars(record)["total"])
        if event in JOB_EVENTS:
            return self.is_dry_run()
        if LOG_FILE_MESSAGE in message:
            return self.failed
        return event not in ROUTINE_EVENTS and not any(p in message for p in ROUTINE_MESSAGES)
