from snakemake_interface_logger_plugins.common import LogEvent

from fptsweep.sweep import interrupt, terminal

CHATTER = (LogEvent.JOB_INFO, LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED)


def worth_showing(record):
    """Snakemake's own --quiet would hide a failed job too. The log file keeps everything."""
    event = getattr(record, "event", None)
    if interrupt.happened.is_set():  # the jobs that it stopped did not fail
        return event is None and record.levelname == "INFO"
    if event == LogEvent.PROGRESS:
        RUN.progress.finished(record.done, record.total)
        return False
    return event not in CHATTER and not str(record.msg).startswith("Select jobs")


onstart:
    if RUN.main:
        RUN.record_config()
    settings = workflow.output_settings
    if RUN.main and not (settings.verbose or settings.printshellcmds):
        RUN.progress.show = logger.info
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(worth_showing)


onsuccess:
    if RUN.main:
        for line in terminal.findings(RUN.plan, RUN.layout, RUN.asked):
            logger.info(line)


onerror:
    if interrupt.happened.is_set():
        logger.info("Stopped. Finished shards are kept: run the same command to go on.")
