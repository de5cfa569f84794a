rule page:
    """Write the one-file report."""
    input:
        summary=files.SUMMARY,
        pairs="results/tables/walk_against_flight.parquet",
        optima="results/tables/optima.parquet",
        index=rules.sweep_figures.output[0],
        sweeps=SWEEP_FIGURES,
        paper=PAPER_FIGURES,
        claims=PAPER_CLAIMS,
        side_effect=force_job_if_stale("page"),
    output:
        files.REPORT,
        stamp=files.stamp("page"),
    log:
        "results/logs/page.log",
    localrule: LIGHT
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory_for("page"),
        runtime=minutes_for("page"),
    params:
        fingerprint=fingerprint("page"),
        config=lambda wildcards: RUN.study.text,
        seed=RUN.study.seed,
    script:
        "../../scripts/page.py"
