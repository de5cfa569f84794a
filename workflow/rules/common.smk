import os
import sys

from snakemake.exceptions import WorkflowError

from fptsweep import stages
from fptsweep.errors import InputError
from fptsweep.sweep import bundle, files
from fptsweep.sweep.run import Run, choose_study

try:
    RUN = Run(
        choose_study(
            workflow.overwrite_configfiles,
            workflow.config_settings.config,
            imported=None if workflow.modifier.is_main_snakefile() else config,
        ),
        str(workflow.modifier.modify_path("results", "output")),
        main=workflow.is_main_process,
    )
except InputError as error:
    sys.exit(str(error))

PAPER = RUN.study.paper_figures
PAPER_FIGURES = PAPER * expand(
    "results/figures/paper/{name}.{kind}", name=files.PAPER_FIGURES, kind=["png", "pdf"]
)
PAPER_CLAIMS = PAPER * ["results/tables/paper_claims.parquet", "results/tables/paper_claims.csv"]


wildcard_constraints:
    batch="[0-9a-f]+",
    group="[0-9a-f]+",


def all_cores(wildcards):
    """A cluster job is told of the node's cores, but may use only those that it was given."""
    if workflow.remote_exec:
        return int(os.environ.get("SLURM_CPUS_PER_TASK", 1))
    return workflow.resource_settings.cores or 1


def growing(amount):
    """A request that doubles with each retry."""
    return lambda wildcards, attempt, threads: amount(wildcards, threads) * 2 ** (attempt - 1)


def in_process(stage, *arguments):
    try:
        stage(RUN, *arguments)
    except InputError as error:
        raise WorkflowError(str(error)) from None
