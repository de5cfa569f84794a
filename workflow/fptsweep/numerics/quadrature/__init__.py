"""Integrals and sums of smooth functions of time, which keep their digits at both ends."""
