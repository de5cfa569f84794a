"""Runs the stage of a `script:` rule, in a process of its own."""

from fptsweep.stages import run_stage

if __name__ == "__main__":
    run_stage(globals()["snakemake"])
