"""Exact laws of a Model."""
