"""Turn a grid so that each column is a channel, and give each a name of its own."""

from collections.abc import Sequence

from overica_core.errors import InputError
from overica_core.io.grid import Grid
from overica_core.io.tables.columns import ColumnCounts
from overica_core.limits import MAX_CHANNELS
from overica_core.samples.rows import check_shape

MOST_OFFERED = 4096  # columns to choose among. A shorter table with more is likely transposed


def oriented(
    grid: Grid, transpose: bool, k: int | None = 1
) -> tuple[Grid, list[str], ColumnCounts]:
    """The grid with one column a channel, a name for each, and what they hold.

    A shape is refused if not even k components could be fitted to it.
    """
    grid = _transposed(grid) if transpose else grid
    n, width = grid.values.shape
    # Under a header, a wide table is merely short. Either way, before any work column by column.
    if width > (MOST_OFFERED if grid.names and not transpose else min(n + 1, MOST_OFFERED)):
        check_shape(n, width, k=k if width <= MAX_CHANNELS else None)
    return grid, _unique_names(grid.names or [""] * width), ColumnCounts.of(grid.values)


def _transposed(grid: Grid) -> Grid:
    for stray in grid.strays.values():
        raise InputError(f"{stray}, which is not a number. Correct or empty the cell.")
    values, names = grid.values, next(iter(grid.text.values()), None)
    columns = [j for j in range(values.shape[1]) if j not in grid.text | grid.labels]
    if grid.text or grid.labels:
        values = values[:, columns]
    elif grid.names and not grid.names[0]:  # a DataFrame's index, under its empty corner cell
        values, columns = values[:, 1:], columns[1:]
    labels = list(names) if names else None
    return Grid(values.T, labels, notes=grid.notes, rate=grid.rate, turned=(grid, columns))


def _unique_names(names: Sequence[str]) -> list[str]:
    unique: dict[str, None] = {}
    for position, name in enumerate(names, start=1):
        name = " ".join(name.split()) or f"column {position}"
        while name in unique:
            name = f"{name} ({position})"
        unique[name] = None
    return list(unique)
