"""The larger parts of pages, each a function that draws into the current container."""
