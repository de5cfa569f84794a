"""Whole laws fitted to measured times by likelihood."""
