"""The files under results/."""
