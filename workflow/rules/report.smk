rule page:
    """Write the one-file report."""
    input:
        bundle.drawing_code(),
        summary=files.SUMMARY,
        pairs="results/tables/walk_against_flight.parquet",
        sweeps="results/figures/sweeps",
        paper=PAPER_FIGURES,
        claims=PAPER_CLAIMS,
    output:
        "results/report.html",
    log:
        "results/logs/page.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=growing(lambda wildcards, threads: RUN.megabytes_for_rows),
        runtime=growing(lambda wildcards, threads: RUN.minutes_for_rows),
    params:
        stage="page",
        config=lambda wildcards: RUN.study.text,
        seed=RUN.study.seed,
    script:
        "../../scripts/stage.py"
