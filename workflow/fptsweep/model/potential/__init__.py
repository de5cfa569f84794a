"""A potential: its formula, and what it does over the whole domain."""
