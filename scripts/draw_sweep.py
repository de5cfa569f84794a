"""Draw one sweep's figures."""

from pathlib import Path

from fptsweep.sweep.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        from fptsweep.figures.gallery import draw_sweep
        from fptsweep.sweep.tables import gather_tables

        tables = gather_tables([job.params.sweep], job.params.parts, job.params.layout)
        draw_sweep(tables, Path(job.output.folder), job.threads)
