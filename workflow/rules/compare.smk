# Cheap laws are solved in Snakemake's own process, which takes less time than starting another.
# Costly ones get a process for each part, since Python's threads cannot solve laws side by side.
if has_cheap_laws(RUN.plan):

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
        priority: priority_of("compare")
        resources:
            mem_mb=memory_for("compare"),
            runtime=minutes_for("compare"),
        run:
            run_here(in_process.compare, wildcards.part, input, output, log)

else:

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
        priority: priority_of("compare")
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
