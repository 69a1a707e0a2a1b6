import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

from explorer.fits.planar import DRAWS, Arrow, PlanarProblem
from explorer.widgets.sandbox import Arrows
from tests.explorer.support import press

CONTROL = Arrows("arrows", "", ())


def drawn(app):
    data = json.loads(app.get("bidi_component")[0].proto.bytes)
    return {method["name"]: method["lines"] for method in data["methods"]}


def test_only_overica_finds_three_arrows_and_gaussian_sources_take_them_away(open_page):
    app = open_page("sandbox")
    assert app.title[0].value == "3 sources in 2 sensors: OverICA finds 3"
    lines = drawn(app)
    assert sorted(line["degrees"] % 180 for line in lines["OverICA"]) == pytest.approx(
        [10, 50, 115], abs=4
    )
    assert all(0 < line["wedge"] < 5 for line in lines["OverICA"])
    assert len(lines["PCA"]) == len(lines["FastICA"]) == 2
    press(app, "Make them all Gaussian")
    assert app.title[0].value == "No arms, so no answer"
    assert drawn(app)["OverICA"] == []


@pytest.mark.parametrize("arrows", ["30_1_laplace,210_0.5_uniform", "0_1_sparse,0_1_sparse"])
def test_arrows_on_one_line_are_explained(open_page, arrows):
    assert "one line" in open_page("sandbox", arrows=arrows).info[0].value


@pytest.mark.parametrize(
    "arrows", ["10_1_sparse", "nan_1_sparse,1_1_sparse", "1_9_sparse,1_1_sparse", "1_1_<b>,2_1_x"]
)
def test_an_unreadable_link_gives_the_default_and_says_so(open_page, arrows):
    app = open_page("sandbox", arrows=arrows)
    assert "no usable value for arrows" in app.warning[0].value
    assert app.title[0].value.startswith("3 sources")


@given(
    some.lists(
        some.builds(
            Arrow,
            some.integers(0, 3599).map(lambda tenths: tenths / 10),
            some.integers(25, 125).map(lambda hundredths: hundredths / 100),
            some.sampled_from(list(DRAWS)),
        ),
        min_size=2,
        max_size=6,
    )
)
def test_a_link_holds_any_arrows(arrows):
    assert CONTROL.parse(CONTROL.text(arrows)) == tuple(arrows)


def test_every_source_has_unit_variance_and_keeps_its_samples_when_another_changes():
    arrows = tuple(Arrow(0, 1, name) for name in DRAWS)
    sources = PlanarProblem(arrows, 200_000).sources()
    np.testing.assert_allclose(sources.std(axis=0), 1, atol=0.06)
    changed = PlanarProblem((Arrow(9, 1, "uniform"), *arrows[1:]), 200_000).sources()
    np.testing.assert_array_equal(changed[:, 1:], sources[:, 1:])
