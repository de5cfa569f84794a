"""The former home of `tally_samples`, until benchmarks/trials.py imports it from its new one."""

from fptsweep.sweep.storage.sample_tallies import tally_samples

__all__ = ["tally_samples"]
