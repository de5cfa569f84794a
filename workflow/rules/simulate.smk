rule simulate:
    """Write the shards that a point lacks, under results/samples. Cheap points may share a job."""
    input:
        side_effect=force_job_if_unfinished,
    output:
        files.DONE_MARKER,
    log:
        "results/logs/simulate/{points}.log",
    priority: priority_of("simulate")
    threads: threads_for("simulate")
    resources:
        mem_mb=memory_for("simulate"),
        runtime=minutes_for("simulate"),
    run:
        run_here(in_process.simulate, wildcards.points, threads, output, log)


rule shard_list:
    """List a point's shards, as a file on which other rules can depend."""
    input:
        lambda wildcards: RUN.done_markers(RUN.slices_of(wildcards.point)),
        side_effect=force_job_if_stale("shard_list"),
    output:
        files.SHARD_LIST,
        stamp=files.stamp("shard_list", "{point}"),
    log:
        "results/logs/shard_list/{point}.log",
    localrule: True
    run:
        run_here(in_process.shard_list, wildcards.point, output, log)
