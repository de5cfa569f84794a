rule fit:
    """Fit the tails of a part of a sweep, blind to any theory."""
    input:
        lambda wildcards: RUN.tallies(wildcards.part),
        side_effect=force_job_if_stale("fit"),
    output:
        files.FITS,
        stamp=files.stamp("fit", "{part}"),
    log:
        "results/logs/fit/{part}.log",
    priority: priority_of("fit")
    localrule: LIGHT
    resources:
        mem_mb=memory_for("fit"),
        runtime=minutes_for("fit"),
    run:
        run_here(in_process.fit, wildcards.part, input, output, log)
