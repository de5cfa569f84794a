import atexit

from fptsweep.sweep import interrupt, terminal
from fptsweep.sweep.adapter.log import TerminalFilter
from fptsweep.sweep.adapter.workflow import cancel_timers
from fptsweep.sweep.garbage import collect_rarely

if not RUN.workflow.is_module:
    collect_rarely()

# A workflow that imports this one as a module keeps its own terminal.
if RUN.main and not RUN.workflow.is_module:
    atexit.register(RUN.end_dry_run)  # Snakemake has no handler for the end of a dry run
    if not RUN.workflow.is_verbose:
        RUN.progress.show = logger.info
        TerminalFilter(lambda: RUN.workflow.is_dry_run, RUN.progress.finished).attach(logger)


onstart:
    if RUN.main:
        RUN.record_config()


onsuccess:
    if RUN.main:
        for line in terminal.closing_lines(RUN.plan, RUN.layout, RUN.asked):
            logger.info(line)
        cancel_timers()


onerror:
    if interrupt.happened.is_set():
        logger.info("Stopped. Finished shards are kept: run the same command to go on.")
