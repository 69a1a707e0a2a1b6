"""Where electrodes sit, and a component as a map of the scalp.

A position is (x, y) in the unit disc, seen from above: x toward the right ear, y toward the nose.
"""

import re
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec

import numpy as np

from overica_core.common import Array

FEWEST = 4  # electrodes that make a map: three fix only a plane
TEN_TWENTY = re.compile(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o|i)(z|\d{1,2})")
OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}


def scalp_map(positions: Array, weights: Array, size: int = 64) -> Array:
    """A (size, size) picture of one weight a channel, with the nose at the top (row 0).

    It covers [−1, 1]², and is NaN outside the disc. Channels at NaN positions are ignored.
    """
    from scipy.interpolate import RBFInterpolator

    known = np.isfinite(positions).all(axis=1)
    axis = np.linspace(-1, 1, size)
    points = np.stack(np.meshgrid(axis, -axis), axis=-1)
    inside = np.linalg.norm(points, axis=-1) <= 1
    # A trace of smoothing lets two electrodes share a place.
    spline = RBFInterpolator(positions[known], weights[known], smoothing=1e-6)
    picture = np.full((size, size), np.nan)
    peak = np.abs(weights[known]).max()
    picture[inside] = spline(points[inside]).clip(-peak, peak)
    return picture


def on_disc(points: Array | None, names: Sequence[str]) -> Array | None:
    """The channels' positions, from points on the head or else from 10–20 names. NaN if unknown."""
    if points is None or np.isfinite(points).all(axis=1).sum() < FEWEST:
        points = _standard_points(names)
    elif np.isfinite(points).all(axis=1).sum() >= 4 * FEWEST:  # enough to fit a sphere soundly
        points = points - _centre(points[np.isfinite(points).all(axis=1)])
    x, y, z = points.T
    # The distance from the centre is the angle from the top of the head.
    radius, bearing = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    flat = radius[:, None] * np.c_[np.cos(bearing), np.sin(bearing)]
    known = flat[np.isfinite(radius)]
    if len(known) < FEWEST or np.linalg.matrix_rank(known - known[0], tol=1e-3) < 2:
        return None
    return np.asarray(0.95 * flat / max(np.nanmax(radius), 1))


def electrode_name(channel: str) -> str:
    """'EEG Fp1-REF', 'RAW_FP1', 'Fp1 (uV)' and 'Fp1.' are all 'fp1'."""
    name = re.sub(r" ?[(\[].*[)\]]$|[ _/][uµμm]v$", "", channel.lower())  # a unit
    name = re.sub(r"^(eeg|raw)[ _-]+|[ _-]+(ref|le|avg|[am][12])$|\.+$", "", name)
    return OLD_NAMES.get(name, name)


def is_cap(channels: Sequence[str]) -> bool:
    """Whether most names are those of 10–20 electrodes, from more than one region of the head.

    Sensors named c1, c2, c3, … are no electrodes, and neither are x1, t1 and p1.
    """
    found = [name for name in map(electrode_name, channels) if TEN_TWENTY.fullmatch(name)]
    regions = {name.rstrip("0123456789z") for name in found}
    is_distinctive = len(found) >= FEWEST or any(re.search("[a-z]{2}", name) for name in found)
    return len(regions) > 1 and is_distinctive and 2 * len(found) > len(channels)


def _standard_points(channels: Sequence[str]) -> Array:
    names = [electrode_name(channel) for channel in channels]
    standard = _standard_cap() if is_cap(channels) and find_spec("mne") else {}
    return np.array([standard.get(name, np.full(3, np.nan)) for name in names])


@cache
def _standard_cap() -> dict[str, Array]:
    from mne.channels import get_builtin_montages, make_standard_montage

    kind = "spherical_1005" if "spherical_1005" in get_builtin_montages() else "standard_1005"
    places = make_standard_montage(kind).get_positions()["ch_pos"]
    centre = _centre(np.array(list(places.values())))
    return {name.lower(): point - centre for name, point in places.items()}


def _centre(points: Array) -> Array:
    """Of the best sphere: |x|² = 2c·x + d is linear in c and d."""
    design = np.c_[2 * points, np.ones(len(points))]
    return np.asarray(np.linalg.lstsq(design, (points**2).sum(axis=1))[0][:3])
