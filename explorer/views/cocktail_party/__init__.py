"""The Cocktail party: more voices than microphones."""
