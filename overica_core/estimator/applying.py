"""Put a model to use. Every source and every cleaned row that a user gets comes from here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from overica_core.common import Array, Progress, silent
from overica_core.inference.sources import estimate_sources, remove_components
from overica_core.io.models import SavedModel
from overica_core.model import Model


@dataclass(frozen=True)
class Series:
    """Rows in their order in time, with the channels in the model's order."""

    values: Array  # (n, p)
    joins: Sequence[int] = ()  # the rows that do not follow on the row before, ascending
    mean: Array | None = None  # (p,): that of this recording. None takes the model's

    def window(self, first: int, count: int) -> "Series":
        joins = [join - first for join in self.joins if first < join < first + count]
        return Series(self.values[first : first + count], joins, self.mean)


def sources_of(
    saved: SavedModel, series: Series, method: str = "auto", progress: Progress = silent
) -> Array:
    """(n, k) sources in the data's units."""
    return estimate_sources(
        _centred_model(saved, series), series.values, method, progress, series.joins
    )


def without(
    saved: SavedModel,
    series: Series,
    components: Iterable[int],
    method: str = "auto",
    progress: Progress = silent,
) -> Array:
    """The rows less what these components, counted from 0, add to them."""
    model = _centred_model(saved, series)
    return remove_components(model, series.values, components, method, progress, series.joins)


def _centred_model(saved: SavedModel, series: Series) -> Model:
    return saved.model if series.mean is None else replace(saved.model, mean=series.mean)
