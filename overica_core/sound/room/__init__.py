"""Voices in a room, where every frequency has a mixing matrix of its own, with complex entries.

`separation.py` runs the stages in order: `direct_paths`, `clustering`, then `full_rank`.
"""
