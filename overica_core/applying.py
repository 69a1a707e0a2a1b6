"""Put a model to use. Every source and every cleaned row that a user gets comes from here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.errors import InputError
from overica_core.inference.sources import estimate_sources
from overica_core.io.models import SavedModel
from overica_core.samples.rows import dense


@dataclass(frozen=True)
class Series:
    """Rows in their order in time, with the channels in the model's order."""

    values: Array  # (n, p)
    joins: Sequence[int] = ()  # the rows that do not follow on the row before, ascending
    level: Array | None = None  # (p,): what the channels vary about. None is the model's mean

    def window(self, first: int, count: int) -> "Series":
        joins = [join - first for join in self.joins if first < join < first + count]
        return Series(self.values[first : first + count], joins, self.level)


def sources_of(
    saved: SavedModel, series: Series, method: str = "auto", progress: Progress = silent
) -> Array:
    """(n, k) sources in the data's units."""
    model = saved.model if series.level is None else replace(saved.model, mean=series.level)
    return estimate_sources(model, series.values, method, progress, series.joins)


def without(
    saved: SavedModel,
    series: Series,
    components: Iterable[int],
    method: str = "auto",
    progress: Progress = silent,
) -> Array:
    """The rows less what these components, counted from 0, add to them."""
    if not isinstance(components, Iterable):
        raise InputError(f"Give the components as a list, such as [0, 3]; got {components!r}.")
    mixing, chosen = saved.model.mixing, list(components)
    for one in chosen:
        is_whole = isinstance(one, int | np.integer) and not isinstance(one, bool)
        if not (is_whole and 0 <= one < mixing.shape[1]):
            last = mixing.shape[1] - 1
            raise InputError(f"A component is a whole number from 0 to {last}, got {one!r}.")
    if not (chosen := sorted(set(chosen))):
        return dense(series.values).astype(float)
    sources = sources_of(saved, series, method, progress)
    removed = sources[:, chosen] @ mixing[:, chosen].T
    return np.asarray(np.subtract(dense(series.values), removed, out=removed))
