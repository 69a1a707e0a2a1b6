"""What only a real browser can show."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from playwright.sync_api import expect

from benchmarks.driver import headings, nudge, settled
from explorer.fits import planted
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup

expect.set_options(timeout=60_000)
PROJECTOR = {"width": 1024, "height": 768}


def verdict(page):
    return [
        page.locator("h1").inner_text(),
        page.locator(".st-key-strip").inner_text(),
    ]


def click_marker(page, index):
    marker = (
        page.locator(".js-plotly-plot").first.locator(".scatterlayer .trace").last.locator(".point")
    )
    box = marker.nth(index).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    page.wait_for_selector(".hovertext")
    page.wait_for_timeout(300)  # until Plotly has left the markers that the pointer crossed
    page.mouse.down()
    page.mouse.up()


def test_a_run_survives_a_copied_link_and_a_visit_elsewhere(visit):
    page = visit("?p=7&k=9&n=20000&view=subspace")
    page.get_by_role("button", name="Sparse").click()
    nudge(settled(page), "Sources k", "ArrowRight")
    expect(page.locator("h1")).to_contain_text("of 10")
    before = verdict(settled(page))
    assert verdict(visit(page.url)) == before
    for name, heading in (("Start here", re.compile("Two sounds")), ("Lab", before[0])):
        page.get_by_test_id("stHeader").get_by_role("link", name=name).click()
        expect(page.locator("h1")).to_have_text(heading)
    assert verdict(settled(page)) == before


def test_a_change_during_a_long_run_wins(visit):
    page = visit("?p=7&k=9&n=1000000&noise=20&subspace=gencov&s=500&view=subspace")
    nudge(page, "Sensors p", "End")  # with noise the rank is 30 too, and the run takes many seconds
    page.wait_for_selector("[data-testid=stProgress]")
    nudge(page, "Sensors p", "Home")
    expect(page.locator("h1")).to_contain_text("of 6 recovered")
    assert "p=2&k=6" in settled(page).url


def test_a_click_while_fastica_is_fitted_does_not_lose_its_row(visit):
    page = visit("?p=20&k=30&n=200000")
    wall = page.locator(".st-key-wall canvas")
    nudge(page, "Sources k", "ArrowRight")
    expect(wall).to_have_attribute("aria-label", re.compile("fitting"))
    page.get_by_text("Method", exact=True).click()
    expect(wall).to_have_attribute("aria-label", re.compile(r"FastICA \d+ within 8°"))


def test_the_wall_does_not_fade_while_fastica_is_fitted(visit):
    page = visit("?p=20&k=32&n=200000&sources=uniform")
    nudge(page, "Sources k", "ArrowRight")
    expect(page.locator("h1")).to_contain_text("of 33")
    page.wait_for_selector(".st-key-wall[data-stale=true]")
    faded = "wall => [getComputedStyle(wall).opacity, wall.getAnimations().length]"
    assert page.locator(".st-key-wall").evaluate(faded) == ["1", 0]


def test_a_projector_shows_every_column_and_the_player(visit):
    page = visit("?drawing=010-111-010&sources=sparse&n=20000", viewport=PROJECTOR)
    wall = page.locator(".st-key-wall canvas")
    expect(wall).to_have_attribute("data-tiles", str(5 * 36))
    for view in ("Overview", "Compare", "Solver", "Deflation"):
        page.locator(".st-key-view").get_by_text(view).click()
        expect(settled(page).locator(".transport").first).to_be_in_viewport(ratio=1)
    page.locator(".root").first.press("Home")
    expect(page.locator(".listing [aria-current]")).to_contain_text("starts = ")

    page.get_by_role("button", name="Present").click()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    page = visit(settled(page).url, viewport=PROJECTOR)
    for part in (page.get_by_role("button", name="Play"), page.get_by_text("Penalty μ")):
        expect(part).to_be_in_viewport(ratio=1)
    assert page.locator(".root").get_attribute("data-frame") == "0"
    page.get_by_role("button", name="Leave").click()
    page.locator(".st-key-view").get_by_text("Overview").click()
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator(".st-key-wall canvas")).to_have_attribute("data-tiles", str(5 * 36))
    assert "present" not in settled(page).url


def test_the_letters_survive_a_drag_of_p_to_two_and_back(visit):
    page = visit("?mixing=letters&p=30&k=12&sources=sparse&n=2000&view=subspace")
    for key, ending in (("Home", "k=6&.*mixing=normal"), ("End", "k=12&.*mixing=letters")):
        nudge(settled(page), "Sensors p", key)
        expect(page).to_have_url(re.compile(ending))
    expect(settled(page).get_by_role("slider", name="Sources k")).to_have_value("12")


def test_a_lesson_and_its_move(visit):
    page = visit("lessons?lesson=samples")
    page.get_by_role("link", name="Open in the Lab").first.click()
    expect(page.locator("h1")).to_have_text(re.compile(r"^(29|30) of 30"))
    settled(page).get_by_role("link", name="n = 5,000").click()
    expect(page.locator("h1")).to_have_text(re.compile(r"^\d of 30"))


def test_clicks_on_figures(visit):
    page = visit("?view=atoms")
    page.locator(".st-key-pairs canvas").click(position={"x": 160, "y": 20})
    expect(page).to_have_url(re.compile("pair=2&"))
    settled(page).get_by_text("As atoms").click()
    expect(page.get_by_text("Each true atom d·dᵀ stands above")).to_be_visible()
    settled(page)
    click_marker(page, 12)
    expect(page).to_have_url(re.compile("pair=13"))

    page = visit("images?order=strength")
    page.locator(".st-key-patches canvas").click(position={"x": 10, "y": 10})
    expect(page.get_by_text("What component 1 responds to")).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_text("What component 2 responds to")).to_be_visible()

    page = visit("tuning?p=4&k=5&n=inf&seeds=1&values=0.5+50")
    click_marker(page, 1)
    expect(page.locator("h1")).to_contain_text("of 5 recovered")
    assert re.search("p=4&k=5.*mu=50&", settled(page).url)


def test_a_live_experiment_stops_and_resumes(visit):
    page = visit("experiments?experiment=population")
    page.get_by_text("Run live: about a minute").click()
    # Streamlit's header has a Stop too, which comes first and gives way to the page's own.
    stop = page.get_by_test_id("stMain").get_by_role("button", name="Stop", exact=True)
    expect(stop).to_be_visible()
    expect(page.get_by_test_id("stStatusWidget")).to_be_visible()
    expect(page.get_by_role("button", name="Stop", exact=True)).to_have_count(1)
    stop.click()
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    progress = settled(page).get_by_text(re.compile(r"\d+ of \d+ trials"))
    stopped_at = progress.inner_text()
    page.get_by_role("button", name="Resume").click()
    expect(progress).not_to_have_text(stopped_at)


def test_ten_visitors_at_once_each_get_their_own_result(server):
    ks = range(8, 18)
    with ThreadPoolExecutor(len(ks)) as pool:
        pages = pool.map(partial(headings, server), (f"p=7&k={k}&seed={k}&n=20000" for k in ks))
    for k, page in zip(ks, pages, strict=True):
        setup = Setup.of(p=7, k=k, seed=k, n=20_000)
        score = match(setup.problem.mixing, planted.sdp(setup).mixing)
        assert f"{score.recovered} of {k} recovered" in page
