"""Geometry: the convex set that the solver searches."""
