import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter, zoom

from benchmarks.pictures import paired
from overica_core import InputError, pipeline
from overica_core.common.matching import match
from overica_core.model import Model
from overica_core.planted.photographs import photographs
from overica_core.samples.whitening import whiten_sample
from overica_core.vision.blends import blend_settings, pictures_of, to_fit, unmix
from overica_core.vision.blends_edges import edge_preserving
from overica_core.vision.blends_input import LEAST_SIDE, grey

PHOTOGRAPHS = np.array(list(photographs(128).values()))


def blend(p, k, positive=False):
    weights = np.random.default_rng([p, k]).standard_normal((p, k))
    mixing = np.abs(weights) if positive else weights
    return mixing, np.tensordot(mixing, PHOTOGRAPHS[:k], 1)


def true_model(mixing, blends, truth):
    lengths, white = (
        np.linalg.norm(mixing, axis=0),
        whiten_sample(grey(blends).reshape(len(blends), -1).T),
    )
    scales = lengths * grey(truth).std(axis=(1, 2))
    return Model(mixing / lengths, white.mean, white.forward, scales, 0 * scales)


def test_more_photographs_than_blends_come_back_and_add_up_to_them():
    mixing, blends = blend(5, 7)
    found = unmix(blends, 7)
    assert match(mixing, found.mixing).degrees.mean() < 4
    decibels, right_way_round = paired(PHOTOGRAPHS[:7], found.sources)
    linear = paired(PHOTOGRAPHS[:7], np.tensordot(np.linalg.pinv(mixing), blends, 1))[0]
    assert decibels.mean() > max(7.5, linear.mean() + 2)
    assert right_way_round.sum() >= 6
    np.testing.assert_allclose(np.tensordot(found.mixing, found.sources, 1), blends, atol=1e-3)


def test_blends_of_light_give_no_negatives_and_the_data_can_count_them():
    found = unmix(blend(6, 3, positive=True)[1])
    decibels, right_way_round = paired(PHOTOGRAPHS[:3], found.sources)
    assert len(found.sources) == 3
    assert decibels.min() > 10
    assert right_way_round.all()


def test_smooth_pictures_are_fitted_at_a_coarser_scale():
    mixing, sharp = blend(4, 5)
    large = np.round(20 * zoom(sharp, (1, 4, 4), order=2))
    assert to_fit(large).blends.shape == sharp.shape
    assert to_fit(np.tile(sharp, (1, 2, 2))).blends.shape == (4, 256, 256)
    assert match(mixing, pipeline.fit(to_fit(large), blend_settings(5)).mixing).degrees.mean() < 5


def test_clouds_have_no_detail_to_go_by_and_a_note_says_so():
    clouds = gaussian_filter(np.random.default_rng(0).standard_normal((4, 64, 64)), (0, 3, 3))
    assert unmix(np.tensordot(blend(3, 4)[0], clouds, 1), 4).notes


def test_the_smallest_blends_allowed_can_be_fitted():
    assert unmix(blend(3, 4)[1][:, :LEAST_SIDE, :LEAST_SIDE], 4).sources.shape[0] == 4


def test_colours_are_kept():
    mixing, _ = blend(3, 4)
    truth = np.stack([PHOTOGRAPHS[:4], PHOTOGRAPHS[:4] ** 2, PHOTOGRAPHS[:4] ** 0.5], axis=3)
    blends = np.tensordot(mixing, truth, 1)
    found = pictures_of(blends, true_model(mixing, blends, truth))
    assert all(paired(truth[..., c], found[..., c])[0].mean() > 7.5 for c in range(3))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(16, 70), st.integers(16, 70), st.sampled_from([1e-100, 1.0, 1e100]))
def test_pictures_of_any_size_and_unit_add_up_to_their_blends(height, width, unit):
    truth, mixing = PHOTOGRAPHS[:4, :height, :width], unit * blend(3, 4)[0]
    blends = np.tensordot(mixing, truth, 1)
    model = true_model(mixing, blends, truth)
    again = np.tensordot(model.mixing, pictures_of(blends, model), 1)
    np.testing.assert_allclose(again / unit, blends / unit, atol=1e-3)


def test_a_shadow_that_the_blends_cannot_show_is_flattened():
    shapes = np.zeros((3, 1, 48, 48), np.float32)
    shapes[0, :, 5:20, 8:40] = shapes[1, :, 26:44, 4:21] = shapes[2, :, 12:35, 28:46] = 1
    mixing = np.array([[1.0, 0, 1], [0, 1, 1]])
    shadow = np.multiply.outer([1, 1, -1], 0.3 * np.cos(np.linspace(0, np.pi, 48)))[:, None, None]
    left = edge_preserving((shapes + shadow).astype(np.float32), mixing) - shapes
    assert left.std() < 0.1 * shadow.std()


@pytest.mark.parametrize(
    ("blends", "k", "cause"),
    [
        ([np.ones((32, 32)), np.ones((32, 40))], 2, "different sizes"),
        (np.ones((32, 32)), 2, "shape"),
        (PHOTOGRAPHS[:1], 2, "at least two"),
        (PHOTOGRAPHS[:4].T, 4, "first axis must count"),
        (np.full((2, 32, 32), np.nan), 2, "NaN"),
        (np.broadcast_to(0.0, (6, 9000, 9000)), 9, "over the limit"),
        (PHOTOGRAPHS[:2], 20, "Lower k"),
        (PHOTOGRAPHS[:2], 0, "whole number"),
        (np.ones((3, 32, 32)), 3, "identical"),
    ],
)
def test_what_cannot_be_unmixed_is_refused(blends, k, cause):
    with pytest.raises(InputError, match=cause):
        unmix(blends, k)
