"""Samplers of the Lévy flight."""
