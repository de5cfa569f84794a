"""Samples reduced to counts in bins, and life tables made from those."""
