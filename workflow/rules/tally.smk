rule tally:
    """Stream a batch's samples into logarithmic bins."""
    input:
        lambda wildcards: RUN.done_markers(RUN.batch(wildcards.batch)),
        side_effect=force_job_if_stale("tally"),
    output:
        files.TALLIES,
        stamp=files.stamp("tally", "{batch}"),
    log:
        "results/logs/tally/{batch}.log",
    priority: priority_of("tally")
    localrule: has_few_samples(RUN.plan)
    threads: threads_for("tally")
    resources:
        mem_mb=memory_for("tally"),
        runtime=minutes_for("tally"),
    run:
        run_here(in_process.tally, wildcards.batch, threads, output, log)
