"""Measured times as arrays: their ticks, their censoring and their tail."""
