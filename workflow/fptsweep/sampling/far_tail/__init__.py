"""`sampler: tail`, whose walkers are each conditioned to outlive an entry time."""
