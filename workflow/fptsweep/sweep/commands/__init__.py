"""`fptsweep init`, `status` and `clean`."""
