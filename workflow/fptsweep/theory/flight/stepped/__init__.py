"""Exact laws of the Lévy flight with a time step above 0."""
