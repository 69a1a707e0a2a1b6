"""The Sandbox: a mixture in two sensors, to drag."""
