"""Among the outliers, find the rows of a rare, large source: a blink, a heartbeat.

Outliers are kept if they all lie along one direction while the other sources go on as usual. They
then fill a tube of ordinary width around a line. Glitches are scattered, or stuck on one value, or
the fault of a single sensor.
"""

from dataclasses import replace

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.samples.glitches import Fence, distances

LEAST_ROWS = 2  # one row alone lies on a line whatever it is
# Fewer rows than this are a source only if they hold a large share of the variance along their
# line. Otherwise they are the tail of a source that the inliers show well enough.
MANY_ROWS, LARGE_SHARE = 10, 0.5
CANDIDATES = 256
MOST_CLUSTERS = 32
FARTHEST = 1e6  # times the fence's radius: beyond it, rounding hides what lies beside the line
ORDINARY = 0.95  # the quantile of inliers' distances from a line that is the tube's radius
CHANCE = 1e-3  # that scattered rows crowd any one tube as much
WIDER = (
    2,
    4,
    8,
    16,
)  # times its radius: the tubes around it, which show how crowded chance makes it
STUCK = 0.25  # of the inliers' median distance: nearer than this, no other source goes on
SAME_LINE = 0.8  # of a tube's rows: if a sensor's own axis holds as many, the sensor is at fault


def admit_rare_sources(
    fence: Fence, pilot: Array, outside: Array, n: int, by_sensor: bool = True
) -> Fence:
    """`fence` with a line for each rare source among the rows `outside` it, of n in all.

    `by_sensor` says that the columns are sensors, each of which may be at fault.
    """
    whitening = fence.whitening
    axes = whitening.channel_axes if by_sensor else np.empty((whitening.rank, 0))
    far = whitening.apply(outside).T
    far = far[:, np.abs(far).max(axis=0) < FARTHEST * fence.radius]
    inliers = fence.split(pilot, whitening)[0]
    lines, unexplained = [], far
    for _ in range(MOST_CLUSTERS):
        if unexplained.shape[1] < LEAST_ROWS:
            break
        line = _busiest_line(unexplained, fence.radius)
        on_line = distances(unexplained, line) <= fence.radius
        if on_line.sum() < LEAST_ROWS:
            break
        # All far rows count here. Without those of earlier lines, any tube would seem crowded.
        variance = np.sum((line @ unexplained[:, on_line]) ** 2) / n  # the inliers' is 1
        matters = on_line.sum() >= MANY_ROWS or variance >= LARGE_SHARE
        if matters and _is_source(far, distances(far, line), distances(inliers, line), axes):
            lines.append(line)
        unexplained = unexplained[:, ~on_line]
    return replace(fence, lines=tuple(lines))


def _busiest_line(far: Array, radius: float) -> Array:
    candidates = unit_columns(far[:, :: far.shape[1] // CANDIDATES + 1])
    near = _within(far, candidates, radius)
    members = far[:, near[near.sum(axis=1).argmax()]]
    return np.asarray(np.linalg.eigh(members @ members.T)[1][:, -1])


def _is_source(far: Array, apart: Array, ordinary: Array, axes: Array) -> bool:
    from scipy.special import bdtrc  # slow to import, and seldom needed

    width = np.quantile(ordinary, ORDINARY)
    inside = apart <= width
    if inside.sum() < LEAST_ROWS:
        return False
    # The line was laid through one of the rows, so that one is no evidence, and any could be it.
    reach = np.median(np.linalg.norm(far[:, inside], axis=0)) / width
    chances = [
        bdtrc(inside.sum() - 2, np.sum(apart <= factor * width) - 1, factor ** (1.0 - len(far)))
        for factor in WIDER
        if factor <= max(reach, WIDER[0])
    ]
    crowded = min(chances) * len(WIDER) * far.shape[1] < CHANCE
    stuck = np.median(apart[inside]) < STUCK * np.median(ordinary)
    one_sensor = _within(far[:, inside], axes, width).mean(axis=1).max(initial=0) > SAME_LINE
    return bool(crowded and not stuck and not one_sensor)


def _within(columns: Array, lines: Array, radius: float) -> Array:
    """(lines, columns): whether each column lies within `radius` of each line."""
    return np.asarray(np.sum(columns**2, axis=0) - (lines.T @ columns) ** 2 <= radius**2)
