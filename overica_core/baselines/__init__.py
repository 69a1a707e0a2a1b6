"""The methods that OverICA is compared with."""
