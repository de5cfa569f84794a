rule tables:
    """Gather the findings into the summary and the tables made from it."""
    input:
        RUN.findings(*RUN.plan.parts_of),
        side_effect=force_job_if_stale("tables"),
    output:
        expand("results/tables/{table}.parquet", table=files.TABLES),
        expand("results/tables/{table}.csv", table=files.TABLES[1:]),
        report("results/tables/summary.csv", caption="../report/summary.rst", category="Tables"),
        stamp=files.stamp("tables"),
    log:
        "results/logs/tables.log",
    priority: priority_of("tables")
    localrule: LIGHT
    resources:
        mem_mb=memory_for("tables"),
        runtime=minutes_for("tables"),
    run:
        run_here(in_process.tables, input, output, log)


rule paper_claims:
    """Check each quantitative claim of the paper."""
    input:
        RUN.findings(RUN.study.paper_sweep.folder),
        side_effect=force_job_if_stale("paper_claims"),
    output:
        parquet="results/tables/paper_claims.parquet",
        csv=report(
            "results/tables/paper_claims.csv", caption="../report/claims.rst", category="The paper"
        ),
        stamp=files.stamp("paper_claims"),
    log:
        "results/logs/paper_claims.log",
    priority: priority_of("paper_claims")
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory_for("paper_claims"),
        runtime=minutes_for("paper_claims"),
    params:
        fingerprint=fingerprint("paper_claims"),
        seed=RUN.study.seed,
        sweep=lambda wildcards: RUN.study.paper_sweep,
        parts=lambda wildcards: RUN.plan.parts_of,
        layout=RUN.layout,
    script:
        "../../scripts/paper_claims.py"
