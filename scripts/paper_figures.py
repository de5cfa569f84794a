"""Draw the paper's figures."""

from pathlib import Path

from fptsweep.sweep.storage.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        import pandas as pd

        from fptsweep.figures.plots.paper import draw_paper
        from fptsweep.figures.toolkit.label_cache import drawing_many_figures
        from fptsweep.figures.toolkit.user_styles import apply_styles

        apply_styles(job.params.styles)
        curves = pd.read_parquet(job.input.curves)
        with drawing_many_figures():
            draw_paper(curves, job.params.seed, Path(job.output[0]).parent)
