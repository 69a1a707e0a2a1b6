"""Catch the warnings of one thread, and leave every other thread's alone.

`warnings.catch_warnings` swaps the filters of the whole process, so two visitors of the app would
get each other's warnings. Here one standing filter asks each thread whether it is capturing.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import Any

_captured: ContextVar[list[str] | None] = ContextVar("captured", default=None)
_lock = Lock()


class _CapturingPattern:
    """Stands where a filter has its compiled pattern, which is shown each warning's text."""

    pattern = "(?!)"  # for scikit-learn, which copies filters to its workers: it matches nothing

    def match(self, message: str) -> bool:
        messages = _captured.get()
        if messages is not None:
            messages.append(message)
        return messages is not None


class _UnusedWarning(Warning):
    pass


_FILTER = ("ignore", _CapturingPattern(), Warning, None, 0)


@contextmanager
def capture_warnings() -> Iterator[list[str]]:
    """The text of each warning that this thread gives in the block. None of them is shown."""
    with _lock:
        filters: Any = warnings.filters
        if filters[:1] != [_FILTER]:
            filters[:] = [_FILTER, *(other for other in filters if other != _FILTER)]
        # Setting any filter makes Python forget which warnings it would not give a second time.
        warnings.simplefilter("ignore", _UnusedWarning, append=True)
    messages: list[str] = []
    token = _captured.set(messages)
    try:
        yield messages
    finally:
        _captured.reset(token)
