"""The lattice walk's clock: the tick in which a given number of steps is reached."""
