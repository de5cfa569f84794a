"""Exact laws of the compounded walk."""
