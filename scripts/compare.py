"""Set a part's fits against their exact laws."""

from fptsweep.sweep.storage.stamps import script_job

if __name__ == "__main__":
    with script_job(globals()["snakemake"]) as job:
        from fptsweep.sweep.jobs.compare import compare_part

        compare_part(job.params.units, job.input.tallies, job.input.fits, job.output)
