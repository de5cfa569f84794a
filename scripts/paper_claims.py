"""Check the paper's claims."""

from pathlib import Path

from fptsweep.sweep.storage.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        from fptsweep.paper.claims import check_claims
        from fptsweep.sweep.jobs.tables import gather_tables, write_table

        tables = gather_tables([job.params.sweep], job.params.parts, job.params.layout)
        claims = check_claims(tables["summary"], job.params.seed)
        write_table(claims, Path(job.output.parquet).with_suffix(""))
