"""The Lab in Chromium: time to repaint, and memory over many changes.

Run it with `python -m benchmarks.browser`. Every timed change is new to the server's caches.
"""

import re
from collections.abc import Callable
from functools import partial
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks.driver import Server, chromium, nudge, serve, visit
from benchmarks.report import header, row

# From the user's key or click to the frame after Plotly has drawn a new figure.
STOPWATCH = """() => {
    const figure = () => document.querySelector('.js-plotly-plot');
    const data = () => JSON.stringify(figure()?._fullData?.map(trace => trace.y));
    const before = data();
    let start;
    for (const kind of ['keydown', 'pointerdown'])
        addEventListener(kind, () => start ??= performance.now(), {once: true, capture: true});
    window.repaint = new Promise(done => {
        const look = () => start && data() && data() !== before
            ? requestAnimationFrame(() => done((performance.now() - start) / 1000))
            : setTimeout(look, 10);
        look();
    });
}"""
CHANGES: dict[str, Callable[[Page], None]] = {
    "μ": partial(nudge, label="Penalty μ", key="ArrowRight"),
    "deflation, to clustering": lambda page: page.get_by_text("Clustering", exact=True).click(),
    "deflation, to adaptive": lambda page: page.get_by_text("Adaptive", exact=True).click(),
    "p": partial(nudge, label="Sensors p", key="ArrowRight"),
    "k": partial(nudge, label="Sources k", key="ArrowRight"),
}


def repaint(page: Page, url: str, change: Callable[[Page], None]) -> float:
    visit(page, url).wait_for_selector(".js-plotly-plot .heatmaplayer image")
    page.wait_for_timeout(700)
    page.evaluate(STOPWATCH)
    change(page)
    return float(page.evaluate("window.repaint"))


def memory(server: Server, browser: Browser) -> None:
    """Ten tabs, each on its own problem, step through new mixtures in turn."""
    context, views = (
        browser.new_context(viewport={"width": 1100, "height": 700}),
        ("solver", "atoms", "deflation", "subspace", "data"),
    )
    links = (f"?p={8 + i}&k={14 + 2 * i}&seed={100 * i}&view={views[i % 5]}" for i in range(10))
    tabs = [visit(context.new_page(), server.url + link) for link in links]
    for turn in range(1, 41):
        for tab in tabs:
            tab.get_by_role("button", name="New mixture").first.dispatch_event("click")
        for i, tab in enumerate(tabs):
            tab.wait_for_url(re.compile(f"seed={100 * i + turn}&"))
            tab.wait_for_selector("[data-test-script-state=notRunning]")
        if turn % 10 == 0:
            row(10 * turn, server.process.memory_info().rss / 1e6)


def main() -> None:
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        header("Change", "Repaint (s), median of 5")
        for name, change in CHANGES.items():
            row(name, median(repaint(page, f"{server.url}?seed={s}", change) for s in range(5)))
        page.close()
        header("Changes in ten tabs", "Server memory (MB)")
        memory(server, browser)


if __name__ == "__main__":
    main()
