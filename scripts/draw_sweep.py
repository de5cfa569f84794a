"""Draw one sweep's figures."""

from pathlib import Path

from fptsweep.sweep.storage.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        from fptsweep.figures.gallery import draw_sweep
        from fptsweep.figures.toolkit.label_cache import drawing_many_figures
        from fptsweep.figures.toolkit.user_styles import apply_styles
        from fptsweep.sweep.jobs.tables import gather_tables

        apply_styles(job.params.styles)
        tables = gather_tables([job.params.sweep], job.params.parts, job.params.layout)
        with drawing_many_figures():
            draw_sweep(job.params.sweep, tables, Path(job.output.folder), job.threads)
