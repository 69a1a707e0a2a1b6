import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from scipy.fft import dctn
from sklearn.linear_model import orthogonal_mp

from overica_core.vision import sparse_coding as coding


@settings(max_examples=20, deadline=None, derandomize=True)
@given(some.integers(0, 999), some.integers(3, 7), some.integers(10, 80))
def test_the_pursuit_agrees_with_scikit_learns(seed, size, k):
    rng = np.random.default_rng(seed)
    dictionary = coding.as_dictionary(rng.normal(size=(size**2, k)))
    patches = rng.normal(size=(9, size**2))
    code, contrast = (
        coding.matching_pursuit(dictionary, patches, 5),
        (patches.T - patches.mean(axis=1)),
    )
    for steps in (1, 3, 5):
        weights = orthogonal_mp(dictionary, contrast, n_nonzero_coefs=steps)
        assert (np.sort(code.chosen[:, :steps]) == np.nonzero(weights.T)[1].reshape(9, -1)).all()
        left = contrast - dictionary @ weights
        assert code.errors[steps] == pytest.approx(np.sqrt(np.mean(left**2)))


def test_the_dct_keeps_a_patchs_largest_waves():
    patch = np.random.default_rng(0).random((7, 7))
    dropped = np.sort(dctn(patch, norm="ortho").ravel()[1:] ** 2)[:-4]
    code = coding.matching_pursuit(coding.cosine_dictionary(7), patch.reshape(1, -1), 4)
    assert coding.cosine_dictionary(7).shape == (49, 48)
    assert code.errors[4] == pytest.approx(np.sqrt(dropped.sum() / 49))


def test_flat_patches_and_too_few_components_do_no_harm():
    rng = np.random.default_rng(0)
    patches = np.vstack([np.ones(9), rng.random((3, 9))])
    errors = coding.matching_pursuit(
        coding.as_dictionary(rng.normal(size=(9, 2))), patches, 6
    ).errors
    assert errors[0] > errors[1] > errors[2] == pytest.approx(errors[6])


def test_patches_are_cut_side_by_side_and_random_ones_are_never_flat():
    picture = np.zeros((7, 10))
    picture[3:6, 3:9] = np.random.default_rng(0).random((3, 6))
    patches = coding.tiled(picture, 3)
    assert patches.shape == (6, 9)
    np.testing.assert_array_equal(patches[4], picture[3:6, 3:6].ravel())
    assert (
        coding.matching_pursuit(coding.random_dictionary([picture], 3, 2), patches, 1).errors[1]
        < 1e-12
    )
