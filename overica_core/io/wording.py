"""Lists in notes and errors, kept short enough to read."""

from collections.abc import Sequence

MOST_NAMED = 12  # columns in one note


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
