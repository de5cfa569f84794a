"""The random number generator, and compiled variates drawn from it."""
