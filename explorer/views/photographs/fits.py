"""Blends of photographs, and what is worked out from them, a stage at a time and only once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from threading import RLock
from typing import Any, TypeVar, cast

import numpy as np

from explorer.fits.planted import WatchedFit, turn
from explorer.plots.scenes import tiles
from explorer.plots.scenes.film import Film
from explorer.plots.scenes.film_scene import film_scene
from explorer.views.photographs.scenes import FirstScreen, levels, shrunk, signed
from overica_core import algorithm_1
from overica_core.algorithm_1 import StepOne
from overica_core.common import Array, Progress, silent
from overica_core.common.matching import match
from overica_core.planted.blends import PlantedPictures, decibels, hide, rivals_best
from overica_core.planted.photographs import photographs
from overica_core.settings import Settings
from overica_core.vision.blends import Unmixed, blend_settings, pictures_of_guesses, to_fit, unmixed
from overica_core.vision.blends_input import grey
from overica_core.vision.gaps import filled_from_nearest

T = TypeVar("T")

OPENING_P, OPENING_K = 6, 9
SIDE, ROUGH_SIDE, FILM_SIDE = 256, 128, 96  # pixels
SAME = 1 - 1e-6  # the cosine of one direction with itself, after float32


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stages:
    done: dict[Any, Any] = field(default_factory=dict)
    lock: RLock = field(default_factory=RLock)

    def once(self, stage: Any, work: Callable[[], T], progress: Progress) -> T:
        """Whoever asks for a stage that is under way waits for it."""
        if (value := self.done.get(stage)) is None:
            with self.lock, turn(progress):
                if (value := self.done.get(stage)) is None:
                    value = self.done[stage] = work()
        return cast(T, value)


@dataclass(frozen=True, eq=False)
class BlendSet(_Stages):
    blends: Array  # (p, height, width), or with a last axis of colours: the values that add
    hidden: PlantedPictures | None = None
    light: str = "stored"  # how they were recorded, and so how they are shown

    def step_one(self, settings: Settings, progress: Progress) -> StepOne:
        def work() -> StepOne:
            self.done.clear()  # only the latest is kept
            return algorithm_1.run_step_one(to_fit(self.blends), key, progress)

        key = algorithm_1.step_one_settings(settings)
        return self.once(key, work, progress)


@dataclass(frozen=True, eq=False)
class Unmixing(_Stages):
    """The truth, if there is one, only orders, signs and scores what was found without it."""

    mixture: BlendSet
    settings: Settings
    advice: Sequence[str] = ()  # on the choice of light

    def run(self, progress: Progress = silent) -> WatchedFit:
        if "run" in self.done:  # its Step I may be gone
            return cast(WatchedFit, self.done["run"])
        step_one = self.mixture.step_one(self.settings, progress)
        verify = self.mixture.hidden is None  # with no truth, the cones are all there is to go by

        def work() -> WatchedFit:
            return WatchedFit.of(step_one, self.settings, progress, verify=verify)

        return self.once("run", work, progress)

    def found(self, progress: Progress = silent) -> Unmixed:
        result, blends = self.run(progress).result, self.mixture.blends
        return self.once("found", lambda: unmixed(blends, result, progress), progress)

    def pictures(self, progress: Progress = silent) -> Array:
        found = self.found(progress)
        return self._ordered(found.mixing, found.sources)

    def sharp(self, progress: Progress = silent) -> FirstScreen:
        pictures = self.pictures(progress)
        return self.once("sharp", lambda: self._first_screen(pictures, "sharp"), progress)

    def rough(self, progress: Progress = silent) -> FirstScreen:
        result = self.run(progress).result

        def work() -> FirstScreen:
            small = _small(self.mixture.blends, ROUGH_SIDE)
            found = unmixed(small, result, rough=True)
            return self._first_screen(self._ordered(found.mixing, found.sources), "rough")

        return self.once("rough", work, progress)

    def film(self, progress: Progress = silent) -> tiles.Scene:
        run, found, hidden = self.run(progress), self.found(progress), self.mixture.hidden
        small = filled_from_nearest(_small(grey(self.mixture.blends), FILM_SIDE))
        truth = hidden.mixing if hidden else None

        def face(guesses: Array) -> Array:
            """A guess is filtered alone. The answer is drawn as on the wall, the truth as it is."""
            drawn = pictures_of_guesses(small, run.result.model, guesses)
            known = [(found.mixing, found.sources)]
            if hidden:
                known.append((hidden.mixing, hidden.pictures))
            for columns, pictures in known:
                cosines, shown = guesses @ columns, _small(grey(pictures), FILM_SIDE)
                for guess, column in np.argwhere(np.abs(cosines) > SAME):
                    drawn[guess] = np.sign(cosines[guess, column]) * shown[column]
            return signed(drawn, self.mixture.light)

        def work() -> tiles.Scene:
            progress("Drawing the film", 0.0)
            model = replace(run.result.model, mixing=found.mixing)  # with the pictures' signs
            frames = Film(truth, replace(run.result, model=model), run.later).frames
            return film_scene(frames, truth, tiles.picture_look(small.shape[1:], face))

        return self.once("film", work, progress)

    def compared(self, progress: Progress = silent) -> dict[str, tuple[Array, list[float]]]:
        """Each method's pictures as levels, and their SI-SDR. The truth is last."""
        ours, hidden = self.pictures(progress), self.mixture.hidden

        def work() -> dict[str, tuple[Array, list[float]]]:
            progress("Fitting FastICA", 0.0)
            wanted = hidden.pictures if hidden else ours
            found = {"OverICA": ours, **_rivals(self.mixture.blends, wanted, self.settings.seed)}
            rows = {
                name: (levels(each, self.mixture.light), self._decibels(each))
                for name, each in found.items()
            }
            return rows | {"Truth": (levels(wanted), [])} if hidden else rows

        return self.once("compared", work, progress)

    def _ordered(self, mixing: Array, pictures: Array) -> Array:
        if not (hidden := self.mixture.hidden):
            return pictures
        matched = match(hidden.mixing, mixing)
        signs = np.sign(np.sum(matched.aligned * mixing[:, matched.order], axis=0))
        return np.asarray((pictures[matched.order].T * signs).T)

    def _decibels(self, pictures: Array) -> list[float]:
        hidden = self.mixture.hidden
        return decibels(hidden.pictures, pictures).tolist() if hidden else []

    def _first_screen(self, pictures: Array, state: str) -> FirstScreen:
        light, result = self.mixture.light, self.run().result
        shown = levels(self.mixture.blends, light), levels(pictures, light)
        if not (hidden := self.mixture.hidden):
            names = [f"picture {i + 1}" for i in range(len(pictures))]
            return FirstScreen(*shown, names, [], [], None, state)
        final, sdp = (match(hidden.mixing, m.mixing) for m in (result.model, result.sdp_model))
        angles = final.degrees.tolist(), final.is_recovered.tolist()
        return FirstScreen(*shown, list(hidden.names), *angles, sdp.recovered, state)


def _small(pictures: Array, side: int) -> Array:
    """A thin strip is left as wide as the filter needs."""
    sides = pictures.shape[1:3]
    return shrunk(pictures, max(side, 8 * max(sides) // min(sides)))


def _rivals(blends: Array, wanted: Array, seed: int) -> dict[str, Array]:
    """They know nothing of gaps, and take neighbours' differences along the last axis."""
    blends_filled = filled_from_nearest(blends).swapaxes(2, -1)
    wanted_filled = filled_from_nearest(wanted).swapaxes(2, -1)
    found = rivals_best(blends_filled, wanted_filled, seed)
    missing = np.isnan(blends[0])
    rivals = {}
    for name, pictures in found.items():
        scaled = [_scaled_like(*pair) for pair in zip(pictures, wanted_filled, strict=True)]
        rivals[name] = np.where(missing, np.nan, np.swapaxes(scaled, 2, -1))
    return rivals


def _scaled_like(picture: Array, wanted: Array) -> Array:
    """A rival's picture has no mean or scale of its own, and the curve of a light needs both."""
    gain = wanted.std() / (picture.std() or 1)
    return np.asarray(wanted.mean() + gain * (picture - picture.mean()))


def mixed(p: int, k: int, noise: float | None, seed: int, own: Array | None = None) -> BlendSet:
    """The first k photographs, or `own` and the first k − 1. If `own` has colour, it keeps it."""
    pictures = photographs(SIDE)
    if own is not None:
        if own.ndim == 3:
            pictures = {name: np.dstack(3 * [picture]) for name, picture in pictures.items()}
        pictures = {"yours": own} | pictures
    return BlendSet(*hide(dict(list(pictures.items())[:k]), p, noise, seed))


# Only what holds no visitor's picture is shared. Each weighs about 15 MB with its blends.
shared_mixture = lru_cache(6)(mixed)


@lru_cache(12)
def shared_unmixing(p: int, k: int, noise: float | None, settings: Settings) -> Unmixing:
    return Unmixing(shared_mixture(p, k, noise, settings.seed), settings)


OPENING = OPENING_P, OPENING_K, None, blend_settings(OPENING_K)
