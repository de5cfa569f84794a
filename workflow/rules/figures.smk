rule sweep_figures:
    """Draw, for each sweep, the plots that its axes allow."""
    input:
        bundle.drawing_code(),
        tables=expand("results/tables/{table}.parquet", table=files.TABLES),
    output:
        report(
            directory("results/figures/sweeps"),
            patterns=["{sweep}/{plot}.png"],
            caption="../report/sweep.rst",
            category="Sweeps",
            subcategory="{sweep}",
        ),
    log:
        "results/logs/sweep_figures.log",
    conda:
        "../../envs/environment.yaml"
    threads: lambda wildcards: min(all_cores(wildcards), 8)
    resources:
        mem_mb=growing(lambda wildcards, threads: RUN.megabytes_for_rows + 150 * threads),
        runtime=growing(lambda wildcards, threads: RUN.minutes_for_rows),
    params:
        stage="sweep_figures",
    script:
        "../../scripts/stage.py"


rule paper_figures:
    """Draw the paper's five figures."""
    input:
        bundle.drawing_code(),
        curves="results/tables/curves.parquet",
    output:
        expand("results/figures/paper/{name}.pdf", name=files.PAPER_FIGURES),
        [
            report(
                f"results/figures/paper/{name}.png",
                caption=f"../report/{name}.rst",
                category="The paper",
            )
            for name in files.PAPER_FIGURES
        ],
    log:
        "results/logs/paper_figures.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=growing(lambda wildcards, threads: RUN.megabytes_for_rows),
        runtime=growing(lambda wildcards, threads: 10),
    params:
        stage="paper_figures",
        seed=RUN.study.seed,
    script:
        "../../scripts/stage.py"
