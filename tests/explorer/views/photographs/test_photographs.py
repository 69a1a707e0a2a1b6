import io

import numpy as np
import pytest
import tifffile
from PIL import Image

from explorer.views.photographs import fits, stored
from explorer.views.photographs.scenes import shrunk
from overica_core.planted.blends import decibels, hide, rivals_best
from overica_core.planted.photographs import CREDITS, photographs
from overica_core.vision.blends import blend_settings
from tests.explorer.support import texts, upload

SMALL = {"p": 3, "k": 4}


def png(picture):
    Image.fromarray(np.round(255 * picture).astype(np.uint8)).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


@pytest.fixture(scope="module")
def unmixing():
    return fits.shared_unmixing(3, 4, None, blend_settings(4))


def test_a_link_is_unmixed_scored_and_credited(open_page, unmixing):
    said = texts(open_page("photographs", **SMALL))
    assert "4 of 4 recovered" in said
    assert "by the SDP before refinement" in said
    assert f"OverICA's mean is {np.mean(unmixing.compared()['OverICA'][1]):.1f} dB" in said
    assert [name for name in CREDITS if f"{name} ({CREDITS[name]})" in said] == [*CREDITS][:4]


def test_a_miss_is_explained(open_page):
    said = open_page("photographs", p=2, k=5, noise=-10).info[0].value
    assert "only 3 distinct entries" in said
    assert "Noise at" in said


def test_the_stored_screen_shows_the_opening_mixture_and_its_photographs():
    screen, mixture = stored.opening(), fits.shared_unmixing(*fits.OPENING).mixture
    assert screen.state == "stored"
    assert decibels(mixture.blends, screen.blends).min() > 15
    assert decibels(mixture.hidden.pictures, screen.pictures).mean() > 7.5


def test_the_rough_picture_is_the_sharp_one_in_small(unmixing):
    rough, sharp = unmixing.rough(), unmixing.sharp()
    assert rough.degrees == sharp.degrees
    assert decibels(shrunk(sharp.pictures, fits.ROUGH_SIDE), rough.pictures).min() > 6


def test_in_the_film_guesses_turn_into_their_photographs(unmixing):
    film, truth = unmixing.film(), shrunk(unmixing.mixture.hidden.pictures, fits.FILM_SIDE)

    def likeness(frame):
        faces = film["faces"][frame["faces"]]
        return np.corrcoef(faces, truth.reshape(4, -1))[: len(faces), -4:].max(axis=1).mean()

    searching = [frame for frame in film["frames"] if frame["stage"] == "FISTA"]
    assert likeness(searching[0]) < likeness(searching[-1])
    assert likeness(film["frames"][-1]) > 0.9


def test_fastica_is_given_its_best_where_it_can_win():
    blends, hidden = hide(dict(list(photographs(128).items())[:3]), 3, None, 0)
    found = rivals_best(blends, hidden.pictures)
    assert decibels(hidden.pictures, found["FastICA"]).min() > 15


def test_a_visitor_s_photograph_comes_back_and_is_not_shared(open_page):
    app = open_page("photographs", hide="own", **SMALL)
    upload(app, ("me.png", png(mine := photographs(256)["handwriting"])))
    found = app.session_state["remembered"]["photographs' unmixing"][1].pictures()
    assert decibels(mine[None], found[:1]) > 5
    assert "coffee (" not in texts(app)  # whose place it took
    assert "coffee (" in texts(open_page("photographs", hide="own", **SMALL))


def test_a_visitor_s_blends_are_unmixed(open_page):
    truth = np.array(list(photographs(128).values())[:2])[:, :100]
    blends = np.tensordot([[0.7, 0.3], [0.3, 0.7]], truth, 1)
    app = open_page("photographs", hide="blends", count=2, **SMALL)
    upload(app, *((f"{i}.png", png(blend)) for i, blend in enumerate(blends)))
    assert "2 found" in texts(app)
    found = app.session_state["remembered"]["photographs' unmixing"][1].pictures()
    assert max(decibels(truth, each).min() for each in (found, found[::-1])) > 12


@pytest.mark.parametrize(
    ("hide", "files", "cause"),
    [
        ("own", [("a.png", png(np.ones((40, 40))))], "one shade"),
        ("own", [("a.png", b"not a picture")], "cannot be read"),
        ("blends", [("a.png", png(np.eye(40))), ("b.png", png(np.eye(50)))], "different sizes"),
        ("blends", 13 * [("a.png", png(np.eye(40)))], "overica separate"),
    ],
)
def test_an_unusable_upload_is_explained_and_the_photographs_stay(open_page, hide, files, cause):
    app = open_page("photographs", hide=hide, **SMALL)
    upload(app, *files)
    assert cause in app.error[0].value
    assert "4 of 4 recovered" in texts(app)


def test_colour_blends_through_glass_keep_their_colour_and_get_advice_on_light(open_page):
    grey = np.array(list(photographs(96).values())[:2])
    scenes = np.stack([grey, grey**2, grey**0.5], axis=3)
    blends = np.tensordot([[0.8, 0.2], [0.3, 0.7]], scenes**2.2, 1) ** (1 / 2.2)
    files = [(f"{i}.png", png(blend)) for i, blend in enumerate(blends)]
    app = open_page("photographs", hide="blends", **SMALL)
    upload(app, *files)
    assert "gamma curve" in app.info[0].value

    app.radio(key="photographs-light").set_value("camera").run()
    assert not any("gamma curve" in info.value for info in app.info)
    shown = app.session_state["remembered"]["photographs' unmixing"][1].sharp().pictures
    assert shown.shape == scenes.shape
    assert max(decibels(scenes, each).min() for each in (shown, shown[::-1])) > 15


def test_slices_with_gaps_are_shown_on_one_sheet(open_page):
    dyes = np.array(list(photographs(48).values())[:6]).reshape(3, 2, 48, 48)
    stack = np.einsum("cd,zdyx->zcyx", [[0.8, 0.2], [0.3, 0.7]], dyes).astype(np.float32)
    stack[0, 0, :8] = np.nan
    tifffile.imwrite(buffer := io.BytesIO(), stack, imagej=True, metadata={"axes": "ZCYX"})
    app = open_page("photographs", hide="blends", count=2, **SMALL)
    upload(app, ("stack.tif", buffer.getvalue()))
    found = app.session_state["remembered"]["photographs' unmixing"][1].pictures()
    assert "2 found" in texts(app)
    assert found.shape == (2, 96, 96)
    assert np.isnan(found[0]).sum() == 8 * 48 + 48 * 48  # the gap, and the sheet's spare place
