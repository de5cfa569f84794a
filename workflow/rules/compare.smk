rule compare:
    """Set a part's samples and fits against their exact laws."""
    input:
        tallies=lambda wildcards: RUN.tallies(wildcards.part),
        fits=files.FITS,
        side_effect=force_job_if_stale("compare"),
    output:
        **{kind: files.findings(kind) for kind in files.COMPARE_OUTPUTS},
        stamp=files.stamp("compare", "{part}"),
    log:
        "results/logs/compare/{part}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory_for("compare"),
        runtime=minutes_for("compare"),
    params:
        fingerprint=fingerprint("compare"),
        units=lambda wildcards: RUN.plan.parts[wildcards.part],
    script:
        "../../scripts/compare.py"
