"""Data as a stream of rows, so that working memory does not grow with n."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.limits import MAX_CHANNELS, MAX_SQUARE_CHANNELS, check_limit

# An (n, p) array, which may be memory-mapped or SciPy-sparse, or a function that yields its chunks
# anew on each call.
Rows = Array | Callable[[], Iterable[Array]]

PILOT_ROWS = 8192
SURVEY_BLOCK = 4 * PILOT_ROWS
LEAST_ROWS = 10  # and twice the channels: with fewer, not even a covariance means anything
ROWS_PER_COMPONENT = 20  # with so many, the leading directions are fitted in however many channels
WIDE_FROM = 321  # channels, from which no p×p matrix is formed. A whole MEG helmet has fewer
WIDE_BLOCK_VALUES = 2**17  # in a dense block of wide rows, so that it stays in the cache
SPARSE_UP_TO = 0.15  # of the cells filled: a fuller block multiplies faster as a dense one
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴/φ: its multiples spread evenly and never repeat


def is_wide(p: int) -> bool:
    return p >= WIDE_FROM


def is_sparse(X: Any) -> bool:
    return hasattr(X, "tocsr")  # asking SciPy would import it


def dense(block: Any) -> Array:
    return np.asarray(block.toarray() if is_sparse(block) else block)


def chunks(rows: Rows) -> Iterator[Array]:
    """The chunks of `rows` as they come, each checked to be a real matrix of the same width."""
    width = None
    source: Iterable[Any] = rows() if callable(rows) else [rows]
    for chunk in source:
        block = chunk if is_sparse(chunk) else np.asarray(chunk)
        if block.ndim != 2 or block.dtype.kind not in "biuf":
            raise InputError(
                "Data must be a 2-D array of real numbers with one row a sample; got "
                f"shape {block.shape} of {block.dtype}."
            )
        if width not in (None, block.shape[1]):
            raise InputError(f"A chunk has {block.shape[1]} columns, the first had {width}.")
        width = block.shape[1]
        yield chunk.tocsr() if is_sparse(chunk) else block


def blocks(rows: Rows, size: int) -> Iterator[Array]:
    """`rows` cut into dense blocks of `size` rows, the last shorter, however they were chunked."""
    return map(dense, _cut(chunks(rows), size))


def stored_blocks(rows: Rows, size: int) -> Iterator[Array]:
    """As `blocks`, but wide and nearly empty ones stay sparse, for `Whitening` and `Fence`."""
    for block in _cut(chunks(rows), size):
        height, p = block.shape
        thin = is_wide(p) and block.size <= SPARSE_UP_TO * height * p  # a size counts stored cells
        yield block if thin else dense(block)


def cached_rows(p: int) -> int:
    """Rows a block, for work on every cell."""
    return WIDE_BLOCK_VALUES // p + 1 if is_wide(p) else SURVEY_BLOCK


def _cut(source: Iterable[Array], size: int) -> Iterator[Array]:
    held: list[Array] = []
    count = 0
    for chunk in source:
        start, length = 0, chunk.shape[0]
        while count + length - start >= size:
            stop = start + size - count
            yield _stacked([*held, chunk[start:stop]])
            held, count, start = [], 0, stop
        if start < length:
            held.append(chunk[start:].copy())  # the source may reuse its buffer
            count += length - start
    if held:
        yield _stacked(held)


def _stacked(parts: list[Array]) -> Array:
    if len(parts) == 1:
        return parts[0]
    if not all(map(is_sparse, parts)):
        return np.concatenate([*map(dense, parts)])
    from scipy.sparse import vstack

    stacked: Array = vstack(parts, format="csr")
    return stacked


def survey(
    rows: Rows, size: int = PILOT_ROWS, k: int | None = None, wide_size: int | None = None
) -> tuple[int, Array]:
    """Check every row. Return their number and an even sample of at most `size`, as float64.

    A caller that can do with `wide_size` rows of wide data may have many more channels.
    """
    source = chunks(rows)
    first = next(source, None)
    if first is None or not (first.shape[0] or callable(rows)):
        raise InputError("The data has no rows.")
    p = first.shape[1]
    check_shape(first.shape[0], p, not callable(rows), k)
    if wide_size is None:
        check_limit(p, MAX_SQUARE_CHANNELS, "The number of channels", "Pick fewer columns.")
    elif is_wide(p):
        size = wide_size
    n, cutoff = 0, np.uint64(2**64 - 1)
    pilot, keys = np.empty((0, p)), np.empty(0, np.uint64)
    for block in map(dense, _cut(chain([first], source), cached_rows(p))):
        check_finite(block, first_row=n)
        new_keys = spread_keys(n, len(block))
        n += len(block)
        if new_keys.min() > cutoff:
            continue
        keys = np.concatenate([keys, new_keys[new_keys <= cutoff]])
        held = len(pilot)
        if len(keys) > size:
            cutoff = np.partition(keys, size - 1)[size - 1]
        pilot = np.concatenate([pilot[keys[:held] <= cutoff], block[new_keys <= cutoff]])
        keys = keys[keys <= cutoff]
    if n == 0:
        raise InputError("The data has no rows.")
    check_shape(n, p, k=k)
    return n, pilot


def spread_keys(first: int, count: int) -> Array:
    """A key below 2⁶⁴ for each row. The rows under any cutoff are spread evenly, with no period."""
    return np.arange(first, first + count, dtype=np.uint64) * _GOLDEN


def check_shape(n: int, p: int, complete: bool = True, k: int | None = None) -> None:
    """Refuse a shape that cannot be fitted. If not `complete`, more than n rows may follow."""
    must_span = complete and (k is None or n < ROWS_PER_COMPONENT * k)  # rows for every channel
    if must_span and 1 < n < p:
        raise InputError(
            f"Too few rows: the data has more columns ({p:,}) than rows ({n:,}). Rows must be "
            "samples: record for longer, or transpose it if each row is a channel."
            + _or_give_k(n, p)
        )
    if p == 0:
        raise InputError("The data has no columns.")
    check_limit(p, MAX_CHANNELS, "The number of channels", "Pick fewer columns, or transpose.")
    if must_span:
        check_enough(n, p)


def check_enough(n: int, p: int) -> None:
    needed = max(2 * p, LEAST_ROWS)
    if n < needed:
        raise InputError(
            f"Too few samples: n_samples={n} for {p} channels. At least {needed} rows are needed "
            "to start, and tens of thousands for a good fit." + _or_give_k(n, p)
        )


def _or_give_k(n: int, p: int) -> str:
    most = n // ROWS_PER_COMPONENT
    if most == 0 or p > MAX_CHANNELS:
        return ""
    return f" To fit only the leading directions, give a number of components up to {most:,}."


def check_same_rows(n: int, seen: int) -> None:
    if seen != n:
        raise InputError(
            f"The source gave {n:,} rows on its first pass and {seen:,} on its second. "
            "It must yield the same chunks anew on each call."
        )


def check_finite(block: Array, first_row: int = 0) -> None:
    if is_sparse(block):
        size = cached_rows(block.shape[1])
        for index, part in enumerate(_cut(chunks(block), size)):
            if not np.isfinite(part.data).all():
                check_finite(dense(part), first_row + index * size)
        return
    finite = np.isfinite(block)
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        what = "NaN" if np.isnan(block[row, column]) else "infinity"
        raise InputError(
            f"The data holds {what} at row {first_row + row}, column {column} (counted from 0). "
            "Remove that row or fill the cell."
        )
