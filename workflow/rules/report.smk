rule page:
    """Write the one-file report."""
    input:
        summary=files.SUMMARY,
        pairs="results/tables/walk_against_flight.parquet",
        optima="results/tables/optima.parquet",
        figure_index=rules.sweep_figures.output[0],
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
    resources:
        mem_mb=memory_for("page"),
        runtime=minutes_for("page"),
    run:
        run_here(in_process.page, input, output, log)
