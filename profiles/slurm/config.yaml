executor: slurm
default-resources:
  # Set these two for your cluster. Leave the account out if it has no accounting.
  # slurm_account: my_account
  # slurm_partition: my_partition
  mem_mb: 900
# resources:
#   runtime: 30  # minutes that no job may ask for more than: your partition's time limit
jobs: 200  # at most your site's MaxSubmitJobs: see `sacctmgr show assoc user=$USER`
retries: 2  # each retry asks for more memory and time
latency-wait: 60
