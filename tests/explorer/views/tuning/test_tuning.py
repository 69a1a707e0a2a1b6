import re

import pytest

SMALL = {"p": 7, "k": 9, "n": 20_000}  # with fewer sensors a slower last stage would run


@pytest.mark.parametrize(
    "link",
    [
        {"vary": "n", "values": "5000 inf"},
        {"vary": "k", "values": "4 9"},
        {"vary": "s", "values": "14"},
        {"vary": "noise", "values": "20 none"},
        {"values": "1 5", "against": "n", "against_values": "5000 inf"},
    ],
)
def test_every_sweep(open_page, link):
    app = open_page("tuning", seeds=1, **SMALL | link)
    assert not app.error
    assert app.title[0].value.startswith("Most accurate: ")
    assert len(app.get("plotly_chart")) == 1


@pytest.mark.parametrize(
    ("question", "headline"),
    [
        ("mu", r"μ is safe from (0.2|1|5) to (20|100|500)"),
        ("deflation", r"Use \S+ deflation: .*"),
        ("samples", r"This problem needs about \d+,000 samples"),
        ("sources", r"3 sensors find (about )?[3-6]( or more)? sources from \d+,000 samples"),
    ],
)
def test_each_question_is_answered_in_the_heading(open_page, question, headline):
    app = open_page("tuning", question=question, seeds=1, sensors=3, **SMALL | {"n": 100_000})
    assert re.fullmatch(headline, app.title[0].value)
    assert len(app.get("plotly_chart")) == 1


def test_a_link_to_the_letters_means_what_it_does_in_the_lab(open_page):
    app = open_page("tuning", mixing="letters", values="1e9")  # refused, so nothing is fitted
    assert (app.session_state["p"], app.session_state["k"]) == (25, 36)


def test_the_exact_program_is_not_asked_for_its_mu(open_page):
    app = open_page("tuning", question="mu", solver="exact", **SMALL)
    assert "has no μ" in app.error[0].value


@pytest.mark.parametrize(
    ("link", "limit"),
    [
        ({"seeds": 20, "against": "n"}, "720 fits is over the limit of 400"),
        ({"vary": "n", "values": "1e9"}, "limit of 1,000,000"),
    ],
)
def test_a_sweep_over_the_limit_is_refused_with_a_command(open_page, link, limit):
    app = open_page("tuning", **link)
    assert limit in app.error[0].value
    assert "overica sweep" in app.error[0].value
    assert not app.get("plotly_chart")
