"""Tuning: sweeps around the Lab's problem."""
