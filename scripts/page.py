"""Write the one-file report."""

from pathlib import Path

from fptsweep.sweep.storage.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        import pandas as pd

        from fptsweep.report.page import write_page

        write_page(
            Path(job.output[0]),
            summary=pd.read_parquet(job.input.summary),
            pairs=pd.read_parquet(job.input.pairs),
            optima=pd.read_parquet(job.input.optima),
            claims=pd.read_parquet(job.input.claims[0]) if job.input.claims else None,
            sweep_figures=Path(job.input.index).parent,
            paper_figures=[Path(path) for path in job.input.paper if path.endswith(".png")],
            config=job.params.config,
            seed=job.params.seed,
        )
