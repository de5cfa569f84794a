executor: slurm
default-resources:
  # Set these two for your cluster. Leave the account out if it has no accounting.
  # slurm_account: my_account
  # slurm_partition: my_partition
  mem_mb: 900
jobs: 200
retries: 2  # each retry doubles the memory and the time asked for
latency-wait: 60
slurm-status-command: squeue  # works with and without accounting
set-threads:  # one core a job schedules soonest; more make each job shorter
  simulate: 1
  tally: 1
  sweep_figures: 1
