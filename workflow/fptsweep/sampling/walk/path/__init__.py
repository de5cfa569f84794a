"""The lattice walk's path: the number of steps that the simple random walk takes to a wall."""
