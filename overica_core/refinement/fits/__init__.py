"""The estimators. Each compares something else with the data, and all have the shape of `Fit`."""
