"""Start here: the method in chapters."""
