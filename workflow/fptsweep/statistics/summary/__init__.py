"""A row of the summary: estimates, exact values, curves and the verdict."""
