"""Samplers of the compounded walk."""
