"""Experiments: the paper's claims, measured."""
