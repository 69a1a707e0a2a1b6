import numpy as np

from explorer.plots.sounds import FILM_SIDE, WALL_SIDE, Excerpt
from overica_core.experiments.sounds import seating

RATE = 8000
SECONDS = np.arange(3 * RATE) / RATE
# One tone after another, each higher than the last.
TONES = np.sin(2 * np.pi * np.outer(SECONDS, [200, 900, 2000])) * (
    SECONDS[:, None] // 1 == [0, 1, 2]
)


def centres(pictures, side):
    """Each picture's centre of ink, as shares of its height from the top and of its width."""
    ink = pictures.reshape(-1, side, side) / pictures.sum(axis=1)[:, None, None]
    return ink.sum(axis=2) @ np.arange(side) / side, ink.sum(axis=1) @ np.arange(side) / side


def test_a_tile_has_time_across_and_pitch_upward():
    down, across = centres(Excerpt(0, RATE).pictures(TONES).T, WALL_SIDE)
    np.testing.assert_allclose(across, [1 / 6, 1 / 2, 5 / 6], atol=0.03)
    assert down[0] > 0.8 > down[1] > 0.2 > down[2]


def test_a_direction_is_drawn_as_the_sound_that_comes_from_it():
    mixing = seating(2, 3, places=(-1, 0, 1))
    face = Excerpt(0, RATE).look(TONES @ mixing.T)["face"]
    np.testing.assert_allclose(
        centres(face(-3 * mixing.T), FILM_SIDE),
        centres(Excerpt(0, RATE).pictures(TONES).T, WALL_SIDE),
        atol=0.06,
    )


def test_tiles_pass_over_a_silent_start():
    assert Excerpt.loudest(np.r_[np.zeros((5 * RATE, 3)), TONES], RATE).start >= 5 * RATE
