"""k pictures from p blends of them, where k may be more than p."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overica_core import pipeline
from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.threads import single_threaded
from overica_core.inference.notes import VAGUE
from overica_core.io.options import LIGHTS
from overica_core.limits import check_blends
from overica_core.model import Model
from overica_core.samples.cells import Pixels
from overica_core.settings import Components, RandomState, Settings, check_choice, seed_from
from overica_core.vision.blends_bands import capon, wiener
from overica_core.vision.blends_edges import edge_preserving
from overica_core.vision.blends_input import checked, grey, is_colour
from overica_core.vision.blends_signs import choose_signs
from overica_core.vision.gaps import filled_from_nearest, small_gaps_filled
from overica_core.vision.light import additive, better_light, for_viewing

LEAST_FITTED_SIDE = 128  # halving further would leave too few cells
SMOOTH = 0.6  # sharp photographs are near 0.25, and those blurred by 2 pixels near 0.85
LIGHT_MEANINGS = {
    "stored": "as values that add as they are",
    "camera": "as light that a camera stored through its gamma curve",
    "stain": "as stains, which multiply the light",
}


@dataclass(frozen=True)
class Unmixed:
    """What `unmix` found: blends ≈ mixing·sources, once `light` has made the blends add.

    Attributes
    ----------
    mixing : ndarray of shape (p, k)
        Each picture's weights in the blends, as a unit column.
    sources : ndarray of shape (k, height, width), or with the blends' planes and colours
        In the values that add: as stored, as linear light, or as optical densities. They are NaN
        where a blend had no data. With more sources than blends, each one's mean is a guess.
    uncertainty : ndarray of shape (k,)
        In degrees: the cone around each column that holds the truth nine times in ten.
    notes : list of str
        What the user must know before using them.
    light : "stored", "camera" or "stain"
    pictures : ndarray of the shape of `sources`
        The sources turned back for viewing, each from 0 for black to 1 for white.

    Examples
    --------
    >>> ramp = np.linspace(0, 2, 24 * 24).reshape(1, 24, 24)
    >>> stain = Unmixed(np.ones((1, 1)), ramp, np.zeros(1), [], light="stain")
    >>> stain.pictures[0, [0, -1], [0, -1]]  # no stain is white, and the most is black
    array([1., 0.])
    """

    mixing: Array
    sources: Array
    uncertainty: Array
    notes: list[str]
    light: str = "stored"

    @property
    def pictures(self) -> Array:
        sources = np.ma.filled(self.sources, np.nan)
        return np.array([for_viewing(source, self.light) for source in sources])


def unmix(
    blends: ArrayLike,
    k: Components = None,
    seed: RandomState = 0,
    progress: Progress = silent,
    *,
    light: str = "stored",
) -> Unmixed:
    """Separate pictures that were blended pixel by pixel, with the same weights everywhere.

    Parameters
    ----------
    blends : array of shape (p, height, width), or (p, height, width, 3) in colour
        Axes between the first and the height, such as slices or times, are more pixels of the same
        mixture. A pixel that is NaN, infinite or masked in any blend is left out.
    k : int or None
        The number of pictures. None lets the data decide.
    seed : int, Generator, RandomState or None
    progress : callable
        Called with each stage's name and finished share.
    light : "stored", "camera" or "stain"
        What makes the blends add. "stored" takes the values as they are. "camera" undoes the gamma
        curve of sRGB. "stain" takes optical densities, for light that passed through dyes or inks.

    Returns
    -------
    Unmixed

    Examples
    --------
    >>> from overica_core.planted.photographs import photographs
    >>> hidden = np.array(list(photographs(64).values())[:2])
    >>> blends = np.tensordot([[0.7, 0.3], [0.3, 0.7]], hidden, 1)
    >>> unmix(blends, k=2).sources.shape
    (2, 64, 64)
    """
    check_choice("light", light, LIGHTS)
    stored = checked(blends)
    settings = blend_settings("auto" if k is None else k, seed=seed_from(seed))
    check_blends(settings.k or 1, stored[0].size)
    settings, advice = with_light_checked(stored, light, settings, progress)
    stack = additive(stored, light)
    found = unmixed(stack, pipeline.fit(to_fit(stack), settings, progress), progress)
    sources = np.ma.masked_invalid(found.sources) if np.ma.is_masked(blends) else found.sources
    if left_out := np.isnan(grey(stored)[0]).mean():
        advice.append(f"{left_out:.1%} of the pixels lack data in some blend, and were left out.")
    return replace(found, sources=sources, notes=[*advice, *found.notes], light=light)


def with_light_checked(
    stored: Array,
    light: str,
    settings: Settings,
    progress: Progress = silent,
    remedy: str = "Set light to {0!r} (--light {0}).",
) -> tuple[Settings, list[str]]:
    """The settings to fit with, and a note if another light explains the blends clearly better.

    A curve that is not undone makes one picture look like several. So where the data is to decide
    k, the pictures are counted in the better light.
    """
    planes = np.moveaxis(stored, -1, 1) if is_colour(stored) else stored
    better = better_light(planes.reshape(len(stored), -1, *planes.shape[-2:]), light)
    if better is None:
        return settings, []
    note = f"The blends are explained clearly better {LIGHT_MEANINGS[better]}. "
    note += remedy.format(better)
    if settings.n_components == "auto":
        k = pipeline.fit(to_fit(additive(stored, better)), settings, progress, verify=False).k
        settings = replace(settings, n_components=k)
        note += " The pictures were counted that way, and separated as you asked."
    return settings, [note]


def to_fit(blends: Array) -> Pixels:
    """In grey, with planes one below the other, and halved while smooth from pixel to pixel.

    A cell on one smooth slope has a single direction, and would pass for a lone picture.
    """
    small = grey(blends)
    small = small_gaps_filled(small.reshape(len(small), -1, small.shape[-1]))
    while min(small.shape[1:]) >= 2 * LEAST_FITTED_SIDE and _smoothness(small) > SMOOTH:
        p, down, across = len(small), small.shape[1] // 2, small.shape[2] // 2
        small = small[:, : 2 * down, : 2 * across].reshape(p, down, 2, across, 2).mean(axis=(2, 4))
    return Pixels(small)


def _smoothness(blends: Array) -> float:
    """The correlation of neighbouring slopes, on some lines, with each direction weighted alike."""
    lines = blends[:, :: len(blends[0]) // LEAST_FITTED_SIDE]
    slopes = np.diff(lines)
    one, beside = (part.reshape(len(blends), -1) for part in (slopes[..., 1:], slopes[..., :-1]))
    present = np.isfinite(one + beside).all(axis=0)
    scale = np.abs(one[:, present]).max(initial=0) or 1
    weights, _, rank, _ = np.linalg.lstsq(one[:, present].T / scale, beside[:, present].T / scale)
    return float(np.trace(weights) / max(rank, 1))


def blend_settings(k: Components, **others: Any) -> Settings:
    """A highlight is no glitch."""
    return Settings(k, subspace="local", drop_glitches=False, **others)


def unmixed(
    blends: Array, result: pipeline.Result, progress: Progress = silent, rough: bool = False
) -> Unmixed:
    """The pictures for a fit of `to_fit(blends)`, each the right way round."""
    p = len(blends)
    picture_shape = blends.shape[-3:] if is_colour(blends) else blends.shape[-2:]
    planes = filled_from_nearest(blends.reshape(p, -1, *picture_shape))
    found = [pictures_of(plane, result.model, rough, progress) for plane in planes.swapaxes(0, 1)]
    sources = np.concatenate(found, axis=1)  # planes one below the other
    signs = choose_signs(planes, result.mixing, grey(sources))
    sources = sources.reshape(result.k, *blends.shape[1:])
    sources[:, np.isnan(blends[0])] = np.nan
    assert result.uncertainty is not None
    notes = list(result.notes)
    if vague := int(np.sum(result.uncertainty > VAGUE)):
        notes.append(
            f"The weights of {vague} of the {result.k} pictures may be more than {VAGUE:g}° off, "
            "so expect ghosts. A picture needs sharp detail of its own, in some places more than "
            "in others. More blends, larger ones or a smaller k may help."
        )
    return Unmixed(result.mixing * signs, (sources.T * signs).T, result.uncertainty, notes)


@single_threaded()
def pictures_of(
    blends: Array, model: Model, rough: bool = False, progress: Progress = silent
) -> Array:
    """One for each of the model's columns, with that column's sign."""
    k = len(model.scales)
    check_blends(k, blends[0].size)
    stack = np.moveaxis(blends.reshape(*blends.shape[:3], -1), 3, 1)
    columns = model.whitener @ (model.mixing * model.scales)  # for sources of unit variance
    if k <= len(columns):
        found = np.tensordot(np.linalg.pinv(columns) @ model.whitener, stack, 1)
    else:
        means, lengths = stack.mean(axis=(2, 3), keepdims=True), np.linalg.norm(columns, axis=0)
        white = np.tensordot(model.whitener, stack - means, 1).astype(np.float32)
        found = wiener(white, columns / lengths, progress)
        found /= lengths[:, None, None, None]
        if not rough:  # the filter is better on textures and this on shapes, so their errors differ
            progress("Following the edges", 0.0)
            found = (found + edge_preserving(found, columns)) / 2
        spreads = found.std(axis=(1, 2, 3))  # the means are shared out in proportion to these
        shares = spreads[:, None] * np.linalg.pinv(columns * spreads) @ model.whitener
        found = found + np.tensordot(shares, means, 1)
    found *= model.scales[:, None, None, None]
    return np.moveaxis(found, 1, 3).reshape(k, *blends.shape[1:])


@single_threaded()
def pictures_of_guesses(blends: Array, model: Model, guesses: Array) -> Array:
    """The picture in grey blends that each of `guesses` (j, p) would give on its own."""
    white = np.tensordot(model.whitener, blends - blends.mean(axis=(1, 2), keepdims=True), 1)
    return capon(white.astype(np.float32)[:, None], unit_columns(model.whitener @ guesses.T))[:, 0]
