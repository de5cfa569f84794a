"""What samples show: tallies, tail fits and tests."""
