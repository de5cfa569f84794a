"""Whole paths of particles, with a row for each tick."""
