import sys
from contextlib import contextmanager

from snakemake.exceptions import WorkflowError

from fptsweep.errors import InputError
from fptsweep.sweep.adapter.workflow import Workflow
from fptsweep.sweep.jobs import in_process
from fptsweep.sweep.planning.resources import has_cheap_laws, has_few_samples, is_light, request
from fptsweep.sweep.run import Run
from fptsweep.sweep.storage import files


@contextmanager
def refusals():
    """Before any job has started, bad input ends the run with a message and no traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(str(error))


with refusals():
    RUN = Run(Workflow(workflow), config)

LIGHT = is_light(RUN.plan)
SWEEP_FIGURES = expand(files.SWEEP_FOLDER, sweep=RUN.plan.parts_of)
PAPER = RUN.study.paper_figures
PAPER_FIGURES = PAPER * expand(
    "results/figures/paper/{name}.{kind}", name=files.PAPER_FIGURES, kind=["png", "pdf"]
)
PAPER_CLAIMS = PAPER * ["results/tables/paper_claims.parquet", "results/tables/paper_claims.csv"]


def shard_lists(**settings):
    """Return the files that list the shards of the points with these settings, for a user's rule."""
    with refusals():
        return RUN.shard_lists(**settings)


def force_job_if_stale(rule_name):
    """Return a rule's `side_effect`, which makes Snakemake run the job if its stamp does not hold.

    It stands under `input:`, though it adds no file, since only an input function is called for
    each job before Snakemake decides which jobs to run.
    """

    def side_effect(wildcards):
        with refusals():
            RUN.force_if_stale(rule_name, *wildcards)
        return []

    return side_effect


def force_job_if_unfinished(wildcards):
    """Make Snakemake run a simulate job if any of its files is missing."""
    with refusals():
        RUN.force_if_unfinished(wildcards.points)
    return []


def fingerprint(rule_name):
    return lambda wildcards: RUN.fingerprint(rule_name, *wildcards)


def threads_for(rule_name):
    def count(wildcards):
        with refusals():
            return RUN.threads(rule_name, *wildcards)

    return count


def priority_of(rule_name):
    return lambda wildcards: RUN.priority(rule_name, *wildcards)


def memory_for(rule_name):
    return lambda wildcards, threads, attempt: request(RUN.plan, rule_name, *wildcards).memory(
        threads, attempt
    )


def minutes_for(rule_name):
    return lambda wildcards, threads, attempt: request(RUN.plan, rule_name, *wildcards).minutes(
        threads, attempt
    )


def run_here(job, *arguments):
    """Do a job in this process. Bad input fails it with a message and no traceback."""
    try:
        job(RUN, *arguments)
    except InputError as error:
        raise WorkflowError(str(error)) from None
