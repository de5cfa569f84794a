"""Check the paper's claims."""

from pathlib import Path

from fptsweep.sweep.storage.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        import pandas as pd

        from fptsweep.paper.claims import check_claims
        from fptsweep.sweep.jobs.tables import write_table

        claims = check_claims(pd.read_parquet(job.input.summary), job.params.seed)
        write_table(claims, Path(job.output.parquet).with_suffix(""))
