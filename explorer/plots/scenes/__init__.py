"""What the components in explorer/canvas draw, as data."""
