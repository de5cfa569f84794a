rule simulate:
    """Write the shards that a batch lacks, under results/samples."""
    input:
        lambda wildcards: RUN.markers(wildcards.batch),
    output:
        files.RECEIPT,
    log:
        "results/logs/simulate/{batch}.log",
    threads: all_cores
    resources:
        mem_mb=growing(lambda wildcards, threads: 600 + 100 * threads),
        runtime=growing(lambda w, threads: RUN.minutes_to_simulate(w.batch, threads)),
    run:
        in_process(stages.simulate, wildcards.batch, threads, output[0], log[0], logger.info)
