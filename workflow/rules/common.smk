import os
import sys
from contextlib import contextmanager

from snakemake.exceptions import WorkflowError

from fptsweep.errors import InputError
from fptsweep.sweep.storage import files
from fptsweep.sweep.jobs import in_process
from fptsweep.sweep.config.source import choose_study
from fptsweep.sweep.planning.resources import has_few_samples, is_light, request
from fptsweep.sweep.run import Run


@contextmanager
def refusals():
    """Before any job, bad input ends the run with its own words alone."""
    try:
        yield
    except InputError as error:
        sys.exit(str(error))


with refusals():
    RUN = Run(
        choose_study(
            workflow.overwrite_configfiles,
            workflow.config_settings.config,
            imported=None if workflow.modifier.is_main_snakefile() else config,
            snakefiles=[Path(workflow.main_snakefile)],
        ),
        str(workflow.modifier.modify_path("results", "output")),
        main=workflow.is_main_process,
    )

LIGHT = is_light(RUN.plan)
SWEEP_FIGURES = expand(files.SWEEP_FOLDER, sweep=RUN.plan.parts_of)
PAPER = RUN.study.paper_figures
PAPER_FIGURES = PAPER * expand(
    "results/figures/paper/{name}.{kind}", name=files.PAPER_FIGURES, kind=["png", "pdf"]
)
PAPER_CLAIMS = PAPER * ["results/tables/paper_claims.parquet", "results/tables/paper_claims.csv"]


def shard_lists(**settings):
    """For a user's rule: the files that list the shards of the points with these settings."""
    with refusals():
        return RUN.shard_lists(**settings)


def force(output):
    """As --forcerun does, but without making the file a target."""
    workflow.dag.forcefiles.add(RUN.layout.located(output).as_posix())


def unless_current(stage):
    """An input function that adds no file: it has the job run again if its stamp does not hold."""

    def check(wildcards):
        with refusals():
            if RUN.main and not RUN.is_current(stage, *wildcards):
                force(files.stamp(stage, *wildcards))
        return []

    return check


def unless_stored(wildcards):
    """The same for a simulate job that lacks particles."""
    with refusals():
        if RUN.lacks_particles(wildcards.points):
            force(files.DONE_MARKER.format(points=wildcards.points))
    if workflow.executor_plugin and not workflow.dryrun and (cause := RUN.lack_of_disk()):
        sys.exit(f"Nothing was started: {cause}")
    return []


def on_cluster():
    dry_run_of_one = workflow.dryrun and workflow.resource_settings.nodes is not None
    return workflow.non_local_exec or dry_run_of_one


def receipts(slices):
    """Points get a job each where a job is cheap: a thread, and not a process or a submission."""
    settings = workflow.execution_settings
    cheap = not on_cluster() and (settings is None or settings.use_threads)
    return RUN.receipts(slices, cheap_jobs=cheap) if RUN.main else []


def fingerprint(stage):
    return lambda wildcards: RUN.fingerprint(stage, *wildcards)


def threads_for(stage):
    def count(wildcards):
        if workflow.remote_exec:  # it is told of the node's cores, but may use only its own
            return int(os.environ.get("SLURM_CPUS_PER_TASK", 1))
        if on_cluster():
            return 1
        with refusals():
            return request(RUN.plan, stage, *wildcards).most_threads

    return count


def memory_for(stage):
    return lambda wildcards, threads, attempt: request(RUN.plan, stage, *wildcards).memory(
        threads, attempt
    )


def minutes_for(stage):
    return lambda wildcards, threads, attempt: request(RUN.plan, stage, *wildcards).minutes(
        threads, attempt
    )


def run_here(job, *arguments):
    try:
        job(RUN, *arguments)
    except InputError as error:
        raise WorkflowError(str(error)) from None
