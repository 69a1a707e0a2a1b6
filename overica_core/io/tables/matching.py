"""Match the channels of several tables with each other, or with those of a saved model."""

from collections.abc import Sequence

from overica_core.errors import InputError
from overica_core.io.models import SavedModel
from overica_core.io.tables.table import Table, with_channels
from overica_core.io.wording import listed


def matched(tables: Sequence[Table], names: Sequence[str]) -> list[Table]:
    """The runs in the channels that are signals in them all, in the first one's order."""
    wanted = list(dict.fromkeys(name for table in tables for name in table.signals))
    unfit: dict[str, str] = {}
    for table, name in zip(tables, names, strict=True):
        table.check_has(wanted, name)
        left_out = table.left_out | table.not_for_fitting
        for channel in set(wanted) - set(table.signals):
            unfit.setdefault(channel, f"{left_out.get(channel, 'unchosen')} in {name}")
    if len(common := [channel for channel in wanted if channel not in unfit]) < 2 and unfit:
        raise InputError(f"The runs share fewer than two signals. Left out: {listed([*unfit])}.")
    return [with_channels(t, common, n, unfit) for t, n in zip(tables, names, strict=True)]


def for_model(table: Table, saved: SavedModel, name: str, as_chosen: bool = False) -> Table:
    """The table in the model's channels: by name, or in order where the model has no names.

    Channels that the user has chosen, `as_chosen`, may also stand in for others in order.
    """
    channels, p = saved.channels, len(saved.model.mean)
    is_there = channels and set(channels) <= set(table.names if as_chosen else table.whole.names)
    if not is_there and (as_chosen or not saved.has_names):
        in_order = [names for names in (table.signals, table.names) if len(names) == p]
        if not in_order:
            raise InputError(
                f"The model has {p} channels, and {name} has {len(table.signals)}. Choose "
                f"{p} columns, in the model's order."
            )
        channels = in_order[0]
    return with_channels(table, channels, name)


def doubts(table: Table, name: str) -> list[str]:
    """Notes on a model's channels that are of no use in this recording."""
    whole = table.whole
    return [
        f"The model uses {whole.names[j]}, which is {why} in {name}: its sources will be off."
        for j in whole.columns
        if (why := whole.reasons.get(j)) in ("marked bad", "constant")
    ]
