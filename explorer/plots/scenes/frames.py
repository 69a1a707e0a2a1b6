"""One frame of the film, and how long each frame lasts."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.plots.playback import paces
from explorer.plots.scenes import tiles
from overica_core.common import Array

READ_MS = 2200  # for a frame that brings a new sentence


@dataclass(frozen=True)
class Frame:
    stage: str
    line: str
    room: int  # places in the layout
    seated: bool  # whether place i is that of true component i
    recovered: int
    ids: Array  # (j,): each tile's solve, counted from 1; negative if a later stage added it
    places: Array  # (j,)
    directions: Array  # (j, p)
    targets: Array  # (j,): the true component that each is scored against
    states: Array  # (j,)
    degrees: Array  # (j,): from the truth
    piles: Array  # (j,): how many starts lie under each tile
    ms: float = READ_MS
    action: str = ""  # the lines of the reference code that it shows; see `deflation_listing`

    @property
    def values(self) -> Array:
        return tiles.levels(self.directions)


def paced(frames: list[Frame]) -> list[Frame]:
    """Time the frames by how far their tiles change. Those with a new sentence keep their time."""
    moves, values = {}, [frame.values.astype(float) for frame in frames]
    for i in range(1, len(frames)):
        before, after = frames[i - 1], frames[i]
        if after.action not in ("cluster", "keep"):
            _, old, new = np.intersect1d(before.ids, after.ids, return_indices=True)
            moved = np.linalg.norm(values[i][new] - values[i - 1][old])
            moves[i] = moved + tiles.FULL * (len(after.ids) - len(new))  # or came in
    times = dict(zip(moves, paces(np.array(list(moves.values()))), strict=True))
    return [replace(frame, ms=times.get(i, frame.ms)) for i, frame in enumerate(frames)]
