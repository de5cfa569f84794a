"""Numerical methods that the samplers and the theory share."""
