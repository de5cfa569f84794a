rule draw_sweep:
    """Draw the plots that one sweep's axes allow."""
    input:
        lambda wildcards: RUN.findings(wildcards.sweep),
        side_effect=force_job_if_stale("draw_sweep"),
    output:
        folder=report(
            directory(files.SWEEP_FOLDER),
            patterns=["{plot}.png"],
            caption="../report/sweep.rst",
            category="Sweeps",
            subcategory="{sweep}",
        ),
        stamp=files.stamp("draw_sweep", "{sweep}"),
    log:
        "results/logs/draw_sweep/{sweep}.log",
    wildcard_constraints:
        sweep="[^/.]+",
    priority: priority_of("draw_sweep")
    conda:
        "../../envs/environment.yaml"
    threads: threads_for("draw_sweep")
    resources:
        mem_mb=memory_for("draw_sweep"),
        runtime=minutes_for("draw_sweep"),
    params:
        fingerprint=fingerprint("draw_sweep"),
        sweep=lambda wildcards: RUN.study.sweep(wildcards.sweep),
        parts=lambda wildcards: {wildcards.sweep: RUN.plan.parts_of[wildcards.sweep]},
        layout=RUN.layout,
        styles=list(RUN.study.styles),
    script:
        "../../scripts/draw_sweep.py"


rule sweep_figures:
    """Index the figures of all sweeps, and remove those of sweeps that have left the config."""
    input:
        SWEEP_FIGURES,
        side_effect=force_job_if_stale("sweep_figures"),
    output:
        f"{files.SWEEP_FIGURES}/{files.FIGURE_INDEX}",
        stamp=files.stamp("sweep_figures"),
    log:
        "results/logs/sweep_figures.log",
    localrule: True
    run:
        run_here(in_process.sweep_figures, input, output, log)


rule sweep_figures_folder:
    """Let the whole folder be a target. It cannot be an output, since it holds other jobs' outputs."""
    input:
        rules.sweep_figures.output,
    log:
        files.SWEEP_FIGURES,
    localrule: True
    run:
        pass


rule paper_figures:
    """Draw the paper's five figures."""
    input:
        curves="results/tables/curves.parquet",
        side_effect=force_job_if_stale("paper_figures"),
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
        stamp=files.stamp("paper_figures"),
    log:
        "results/logs/paper_figures.log",
    priority: priority_of("paper_figures")
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory_for("paper_figures"),
        runtime=minutes_for("paper_figures"),
    params:
        fingerprint=fingerprint("paper_figures"),
        seed=RUN.study.seed,
        styles=list(RUN.study.styles),
    script:
        "../../scripts/paper_figures.py"
