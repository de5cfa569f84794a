"""Draw the paper's figures."""

from pathlib import Path

from fptsweep.sweep.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        import pandas as pd

        from fptsweep.figures.paper import draw_paper

        draw_paper(pd.read_parquet(job.input.curves), job.params.seed, Path(job.output[0]).parent)
