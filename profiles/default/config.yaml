# Snakemake applies this beside any --profile, so it holds only what also suits a cluster.
force-use-threads: true  # `run:` jobs share one process, and its kernels release the GIL
scheduler: greedy
rerun-incomplete: true
keep-going: true  # one failed point must not stop the others
