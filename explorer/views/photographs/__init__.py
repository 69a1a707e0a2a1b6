"""Photographs: pictures that come back from their blends."""
