"""Results that all sessions share, in a bounded number of bytes."""

import pickle
from collections.abc import Callable, Hashable
from threading import Condition
from typing import Any, TypeVar, cast

from cachetools import LRUCache, cached

Function = TypeVar("Function", bound=Callable[..., Any])

LEAST_BYTES = 100_000  # counted for any result, since many small objects outweigh their pickles


def shared(megabytes: int, key: Callable[..., Hashable]) -> Callable[[Function], Function]:
    """Keep the latest results. Whoever asks for one that is under way waits for it."""
    cache: LRUCache[Hashable, Any] = LRUCache(megabytes * 10**6, getsizeof=weight)
    return cast(Callable[[Function], Function], cached(cache, key, condition=Condition()))


def weight(value: object) -> int:
    """About the bytes that `value` holds. Its arrays are measured where they lie."""
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    return max(len(rest) + sum(memoryview(array).nbytes for array in arrays), LEAST_BYTES)
