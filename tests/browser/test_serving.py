"""Every page opens, and nothing leaves the machine."""

import pytest

pytestmark = pytest.mark.wheel


@pytest.mark.parametrize(
    "link",
    [
        "",
        "photographs",
        "start",
        "sandbox",
        "lessons",
        "geometry",
        "tuning?p=4&k=5&n=inf&seeds=1",
        "images",
        "cocktail_party",
        "your_data",
        "experiments",
    ],
)
def test_each_page_opens_with_a_picture(visit, server, link):
    page = visit(link)
    page.wait_for_selector(
        "[data-testid=stPageLink]"
        if link == "lessons"
        else ".js-plotly-plot .main-svg, [data-drawn] canvas"
    )
    assert page.get_by_test_id("stAlertContentError").count() == 0
    sockets = server.process.net_connections()
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}
