"""Catch the warnings of one thread, and leave every other thread's alone.

`warnings.catch_warnings` swaps the filters of the whole process, so two visitors of the app would
get each other's warnings. Here one standing filter asks each thread whether it is listening.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import Any

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)
_lock = Lock()


class _Listener:
    """Stands where a filter has its compiled pattern, which is shown each warning's text."""

    pattern = "(?!)"  # for scikit-learn, which copies filters to its workers: it matches nothing

    def match(self, message: str) -> bool:
        if (heard := _heard.get()) is not None:
            heard.append(message)
        return heard is not None


class _Never(Warning):
    pass


_FILTER = ("ignore", _Listener(), Warning, None, 0)


@contextmanager
def capture_warnings() -> Iterator[list[str]]:
    """The text of each warning that this thread gives in the block. None of them is shown."""
    with _lock:
        filters: Any = warnings.filters
        if filters[:1] != [_FILTER]:
            filters[:] = [_FILTER, *(other for other in filters if other != _FILTER)]
        # Setting any filter makes Python forget which warnings it would not give a second time.
        warnings.simplefilter("ignore", _Never, append=True)
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)
