"""All that reaches into Snakemake beyond its documented rules and directives.

tests/workflow/test_adapter.py fails by name when a new Snakemake lacks any of it.
"""
