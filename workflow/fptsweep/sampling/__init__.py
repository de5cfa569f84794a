"""Samples of a Model."""
