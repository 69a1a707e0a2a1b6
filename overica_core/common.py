"""Types and small tools that every stage shares."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the thread controller finds it)
from joblib import cpu_count
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Array = NDArray[Any]
T = TypeVar("T")

LARGE_P = 24  # from here on, one product or eigendecomposition outweighs Python's overhead

# Called with a stage's name and its finished share, from 0 to 1. Raise from it to stop the run.
Progress = Callable[[str, float], None]


def silent(stage: str, share: float) -> None:
    """The progress callback that shows nothing."""


def unit_columns(matrix: Array) -> Array:
    return np.asarray(matrix / np.linalg.norm(matrix, axis=0))


def positive_peaks(matrix: Array) -> Array:
    """Flip columns so that the entry of largest magnitude in each is positive."""
    peaks = matrix[np.abs(matrix).argmax(axis=0), np.arange(matrix.shape[1])]
    return np.asarray(matrix * np.where(peaks < 0, -1.0, 1.0))


def in_threads(work: Callable[[Any], T], items: Iterable[Any], worthwhile: bool) -> Iterator[T]:
    """`map` on every core, in order, reading only a few items ahead."""
    threads = min(cpu_count(), 8) if worthwhile else 1
    if threads == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[T]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


@contextmanager
def single_threaded() -> Iterator[None]:
    """Run BLAS on one thread: on small matrices its threads cost more than they earn.

    The limit is process-wide, so it is lifted only when the last concurrent fit leaves.
    """
    global _holders
    with _lock:
        if _holders == 0:
            _limit.enter_context(_blas().limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                _limit.close()
