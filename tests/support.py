"""Helpers that the tests share."""

import os

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment


def skip_unless(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("OVERICA_NO_SKIPS") else pytest.skip)(reason)


def matched_cosines(a, b):
    """|cos| of matched columns, written apart from the library's metrics."""
    cosines = np.abs((a / np.linalg.norm(a, axis=0)).T @ (b / np.linalg.norm(b, axis=0)))
    return cosines[linear_sum_assignment(cosines, maximize=True)]


def random_symmetric(rng, *shape):
    matrices = rng.standard_normal((*shape, shape[-1]))
    return (matrices + matrices.mT) / 2
