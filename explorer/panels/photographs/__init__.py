"""The parts of the Photographs page."""
