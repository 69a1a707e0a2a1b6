"""Your data: fit, inspect and clean a recording."""
