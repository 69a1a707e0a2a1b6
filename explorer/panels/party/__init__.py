"""The parts of the Cocktail party."""
