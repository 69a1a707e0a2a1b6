"""Which iterates of a run get a frame, and for how long."""

import numpy as np

from overica_core.common import Array

MAX_FRAMES = 80
STAGE_MS = 7000  # shared by the frames of a stage
PACE_MS = (80, 1400)  # the least and the most for one of them


def frame_steps(count: int, most: int = MAX_FRAMES) -> list[int]:
    """Which of `count` iterates get a frame: all of a short run, and the early ones of a long."""
    if count <= most:
        return list(range(count))
    later = np.round((count - most) * np.linspace(0, 1, most) ** 3).astype(int)
    return (np.arange(most) + later).tolist()  # type: ignore[no-any-return]


def paces(moves: Array) -> Array:
    """Milliseconds for each of these moves. The time goes to those in which most happens."""
    return np.asarray((STAGE_MS * moves / (moves.sum() or 1)).clip(*PACE_MS))


def path_paces(points: Array) -> list[float]:
    """Milliseconds for each of the iterates (T, ...), the first of which stands still."""
    moves = np.linalg.norm(np.diff(points.reshape(len(points), -1), axis=0), axis=1)
    return [PACE_MS[1], *paces(moves)]
