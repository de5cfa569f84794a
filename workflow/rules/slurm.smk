from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from fptsweep.sweep.adapter.slurm import watch_jobs

if RUN.main:
    watch_jobs(ExecutorPluginRegistry())
