import pytest
from playwright.sync_api import sync_playwright

from benchmarks import driver
from tests.support import skip_unless

SCREEN = {"viewport": {"width": 1366, "height": 768}}


@pytest.fixture(scope="session")
def server():
    skip_unless(driver.CHROMIUM, "Chromium is not on PATH, and OVERICA_CHROMIUM is not set")
    with driver.serve() as running:
        yield running


@pytest.fixture(scope="module")
def profile(server, tmp_path_factory):
    """Its cache of compiled scripts halves the time to open a page. Each tab is a new session."""
    folder = tmp_path_factory.getbasetemp() / "chromium"
    flags = [*driver.FLAGS, "--disable-gpu-compositing"]  # an emulated graphics card is slower
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            folder, executable_path=driver.CHROMIUM, args=flags, **SCREEN
        ) as context,
    ):
        yield context


@pytest.fixture
def visit(server, profile):
    """Open a link in a new tab. Afterwards, no page may have failed or called out."""
    pages, requests, failures = [], [], []

    def open_link(link="", **options):
        page = profile.browser.new_page(**SCREEN | options) if options else profile.new_page()
        pages.append(page)
        page.on("pageerror", lambda error: failures.append(error.message))
        page.on("request", lambda request: requests.append(request.url))
        return driver.visit(page, link if "://" in link else server.url + link)

    yield open_link
    for page in pages:
        failures += page.get_by_test_id("stException").all_inner_texts()
        failures += page.get_by_text("BidiComponent Error").all_inner_texts()
        page.close()
    profile.set_offline(False)
    assert failures == []
    assert [
        url for url in requests if not url.startswith((server.url, "data:", "blob:", "file:"))
    ] == []
