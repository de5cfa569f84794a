from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from fptsweep.sweep.slurm import watchful

if RUN.main and ExecutorPluginRegistry().is_installed("slurm"):
    slurm_plugin = ExecutorPluginRegistry().get_plugin("slurm")
    slurm_plugin.executor = watchful(slurm_plugin.executor)
