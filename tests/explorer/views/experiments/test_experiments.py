import re

import pytest

from explorer.views.experiments.findings import ACCOUNTS
from tests.explorer.support import texts


@pytest.mark.parametrize("size", ["stored", "quick"])
@pytest.mark.parametrize("name", ACCOUNTS)
def test_experiments(open_page, name, size):
    app = open_page("experiments", experiment=name, size=size)
    assert re.search(r"Measured here\.\*\* .*\d", texts(app))
    assert not re.search(r"\bnan\b", texts(app))
    assert ("Stored results" in texts(app)) == (size == "stored")
    assert any('class="dot"' in html.proto.body for html in app.get("html"))
    assert app.get("plotly_chart")


def test_the_details_follow_the_kind_of_source(open_page):
    tables = [
        open_page("experiments", experiment="runtime", source_kind=kind).table[0].value
        for kind in ("uniform", "skewed", "sparse")  # it has no sparse ones
    ]
    assert not tables[0].equals(tables[1])
    assert tables[0].equals(tables[2])
