"""A film as the player takes it: its frames, and each distinct face once."""

from collections.abc import Sequence

import numpy as np

from explorer.plots.scenes import tiles
from explorer.plots.scenes.frames import Frame
from overica_core.common import Array


def film_scene(frames: Sequence[Frame], truth: Array | None, look: tiles.Scene) -> tiles.Scene:
    """Most tiles of a frame have come to rest, so a costly `look` draws few pictures."""
    directions = np.vstack([frame.directions for frame in frames])
    targets = np.concatenate([frame.targets for frame in frames])
    if truth is not None:
        look = tiles.against_truth(look)
    numbers: dict[tuple[bytes, int], int] = {}
    keys = zip(map(bytes, tiles.levels(directions)), targets.tolist(), strict=True)
    shown = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    # The last of those that look alike, so that the ending is drawn from the answer itself.
    last = len(shown) - 1 - np.unique(shown[::-1], return_index=True)[1]
    parts = np.split(shown, np.cumsum([len(frame.ids) for frame in frames])[:-1])
    truths = None if truth is None else truth.T[targets[last]]
    return {
        "look": look,
        "truth": None if truth is None else tiles.faces(look, truth.T),
        "faces": tiles.faces(look, directions[last], truths),
        "frames": [
            vars(frame) | {"directions": None, "faces": part}
            for frame, part in zip(frames, parts, strict=True)
        ],
    }
