"""The cocktail party: more sounds than microphones."""
