"""Every page opens, and nothing leaves the machine."""

import pytest

from explorer.views import FIRST_PAGE, PAGES

pytestmark = pytest.mark.wheel


LINKS = {FIRST_PAGE: "", "tuning": "tuning?p=4&k=5&n=inf&seeds=1"}


@pytest.mark.parametrize("link", [LINKS.get(page, page) for page in PAGES])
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
