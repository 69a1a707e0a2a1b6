import re

import pytest

from explorer.views import script_of


@pytest.mark.parametrize(
    ("link", "end"),
    [
        ({"shape": "triangle", "mu": 0.01}, r"atom \d"),
        ({"shape": "disc", "map": "fista", "mixing": "sparse"}, "no atom"),
        ({"azimuth": 40, "elevation": 20, "mu": 10_000}, r"atom \d"),
        ({"azimuth": 360, "elevation": -90}, "no atom"),
    ],
)
def test_geometry(open_page, link, end):
    app = open_page("geometry", **link)
    assert re.fullmatch(f"This G leads to {end}", app.title[0].value)
    assert len(app.get("bidi_component")) == 2
    assert len(app.get("plotly_chart")) == 1


def test_a_link_keeps_its_names_and_leaves_the_labs_letters_alone(open_page):
    app = open_page("lab").switch_page(script_of("geometry")).run()
    assert {"azimuth", "elevation", "mixing"} <= set(app.query_params)
    app.query_params.clear()
    assert app.switch_page(script_of("lab")).run().session_state["mixing"] == "letters"
