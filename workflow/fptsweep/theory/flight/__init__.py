"""Exact laws of the Lévy flight."""
