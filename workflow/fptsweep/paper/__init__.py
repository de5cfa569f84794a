"""Checks of "First-Passage Times for the Space-Fractional Spectral Fokker-Planck Equation"."""
