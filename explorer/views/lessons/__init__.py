"""Lessons: predict, and then run."""
