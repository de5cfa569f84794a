rule tables:
    """Gather the findings into the summary and the tables made from it."""
    input:
        RUN.markers("tables"),
        rows=expand("results/work/findings/{group}.rows.parquet", group=RUN.plan.groups),
        curves=expand("results/work/findings/{group}.curves.parquet", group=RUN.plan.groups),
    output:
        expand("results/tables/{table}.parquet", table=files.TABLES),
        expand("results/tables/{table}.csv", table=files.TABLES[1:]),
        report("results/tables/summary.csv", caption="../report/summary.rst", category="Tables"),
        signature=files.SIGNATURE,
    log:
        "results/logs/tables.log",
    threads: 1
    resources:
        mem_mb=growing(lambda wildcards, threads: RUN.megabytes_for_rows),
        runtime=growing(lambda wildcards, threads: RUN.minutes_for_rows),
    run:
        in_process(stages.tables, input.rows, input.curves, output.signature, log[0])


rule paper_claims:
    """Check each quantitative claim of the paper."""
    input:
        summary=files.SUMMARY,
    output:
        parquet="results/tables/paper_claims.parquet",
        csv=report(
            "results/tables/paper_claims.csv", caption="../report/claims.rst", category="The paper"
        ),
    log:
        "results/logs/paper_claims.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=growing(lambda wildcards, threads: 900),
        runtime=growing(lambda wildcards, threads: 10),
    params:
        stage="paper_claims",
        seed=RUN.study.seed,
    script:
        "../../scripts/stage.py"
