"""Blends that do not add as stored, that have gaps, or that come in slices."""

import numpy as np
import pytest

from overica_core import InputError
from overica_core.planted.photographs import photographs
from overica_core.vision.blends import unmix
from overica_core.vision.blends_input import checked
from overica_core.vision.light import better_light

PHOTOGRAPHS = np.array(list(photographs(128).values()))
WEIGHTS = np.array([[0.65, 0.07], [0.7, 0.99], [0.29, 0.11]]) / 1.7


def recorded(light, pictures=PHOTOGRAPHS[:2]):
    """In 8 bits. For a camera, `pictures` are what each scene would look like alone."""
    if light == "camera":
        blends = np.tensordot(WEIGHTS, pictures**2.2, 1) ** (1 / 2.2)
    else:
        blends = np.tensordot(WEIGHTS, pictures, 1)
    return np.round(255 * (np.exp(-3 * blends) if light == "stain" else blends)).astype(np.uint8)


def likeness(truth, found):
    """Each true picture's best signed correlation, over the pixels that were found."""
    known = ~np.isnan(found[0])
    return np.corrcoef(truth[:, known], found[:, known])[: len(truth), len(truth) :].max(axis=1)


def test_stains_come_back_as_densities_and_are_shown_dark():
    found = unmix(recorded("stain"), light="stain")
    assert len(found.sources) == 2
    assert likeness(PHOTOGRAPHS[:2], found.sources).min() > 0.98
    assert likeness(-PHOTOGRAPHS[:2], found.pictures).min() > 0.9
    assert not any("clearly better" in note for note in found.notes)


def test_scenes_come_back_from_a_camera_as_each_would_look_alone():
    found = unmix(recorded("camera"), light="camera")
    assert len(found.sources) == 2
    assert likeness(PHOTOGRAPHS[:2], found.pictures).min() > 0.95


@pytest.mark.parametrize("light", ["stored", "camera", "stain"])
@pytest.mark.parametrize("first", [0, 2])
def test_the_right_light_is_advised_and_never_a_wrong_one(light, first):
    planes = recorded(light, PHOTOGRAPHS[first : first + 2])[:, None] / 255
    assert better_light(planes, light) is None
    assert better_light(planes, "stain" if light == "camera" else "camera") == light


def test_a_wrong_light_is_named_and_adds_no_pictures():
    found = unmix(recorded("stain"))
    assert len(found.sources) == 2
    assert "--light stain" in found.notes[0]


def test_a_light_that_cannot_apply_is_refused():
    with pytest.raises(InputError, match="go down to"):
        unmix(recorded("stored") - 100.0, light="stain")
    with pytest.raises(InputError, match="light"):
        unmix(recorded("stored"), light="sun")


@pytest.mark.parametrize("gaps", ["border", "scattered"])
@pytest.mark.parametrize("k", [2, 4])
def test_missing_pixels_are_left_out_whatever_lies_under_them(gaps, k):
    mixing = np.array([[6, 1, 1, 3], [1, 6, 1, 3], [1, 1, 6, 3]])[:, :k]
    blends = np.tensordot(mixing, PHOTOGRAPHS[:k], 1)
    missing = np.add(*np.indices((128, 128))) < 70
    if gaps == "scattered":
        missing = np.random.default_rng(0).random((128, 128)) < 0.1
    blends[0, missing] = -9999
    found = unmix(np.ma.masked_equal(blends, -9999), k)
    assert (found.sources.mask == missing).all()
    assert likeness(PHOTOGRAPHS[:k], found.sources.filled(np.nan)).min() > 0.75


def test_a_list_of_masked_blends_keeps_its_masks():
    first, second = PHOTOGRAPHS[:2]
    blends = checked([np.ma.masked_less(first, 0.2), second])
    assert (np.isnan(blends) == (first < 0.2)).all()


def test_slices_are_more_pixels_of_one_mixture():
    dyes = PHOTOGRAPHS[:6, :64, :80].reshape(2, 3, 64, 80)
    found = unmix(np.tensordot(WEIGHTS[:2], dyes, 1), 2)
    assert found.sources.shape == dyes.shape
    assert likeness(dyes, found.sources).min() > 0.98
