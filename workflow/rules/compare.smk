rule compare:
    """Fit a group of points, and set them against their exact laws."""
    input:
        lambda wildcards: expand(
            "results/work/tallies/{batch}.parquet", batch=RUN.plan.batches_for(wildcards.group)
        ),
    output:
        rows="results/work/findings/{group}.rows.parquet",
        curves="results/work/findings/{group}.curves.parquet",
    log:
        "results/logs/compare/{group}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=growing(lambda wildcards, threads: 900),
        runtime=growing(lambda wildcards, threads: RUN.minutes_to_compare(wildcards.group)),
    params:
        stage="compare",
        points=lambda wildcards: RUN.plan.described(wildcards.group),
    script:
        "../../scripts/stage.py"
