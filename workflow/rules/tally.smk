rule tally:
    """Stream a batch's samples into logarithmic bins."""
    input:
        lambda wildcards: RUN.receipts(wildcards.batch),
    output:
        "results/work/tallies/{batch}.parquet",
    log:
        "results/logs/tally/{batch}.log",
    threads: all_cores
    resources:
        mem_mb=growing(lambda wildcards, threads: 600 + 100 * threads),
        runtime=growing(lambda wildcards, threads: RUN.minutes_to_tally(wildcards.batch)),
    run:
        in_process(stages.tally, wildcards.batch, threads, output[0], log[0])
