"""The explorer in Chromium, against the floor: a Streamlit page with one slider and one chart.

    python -m benchmarks.browser [repaint] [mu] [first-picture] [crowd]

Timings alternate with the floor's, so that a busy machine slows both. A figure is a median, with
the range in brackets.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser, Page, ViewportSize

from benchmarks.driver import PATIENCE_MS, Server, chromium, headings, nudge, serve, settled, visit
from benchmarks.report import header, row
from explorer.cli.explore import APP
from explorer.views import FIRST_PAGE, PAGES

FLOOR = Path(__file__).with_name("floor.py")
SCREEN = ViewportSize(width=1366, height=768)
ROUNDS = 3
HURRIED = "μ, with no pause"
TABS = 30
WAVES = 8  # enough to pass the 128 closed sessions that Streamlit keeps for two minutes
ADDRESSES = ["" if page == FIRST_PAGE else page for page in PAGES]
PICTURE = (  # of data: empty axes do not count
    "[data-drawn] canvas, .js-plotly-plot:has(.trace path, .hm image, .imagelayer image), "
    "[data-testid=stImage] img, .overview .dot, .stage .chip"
)

# From the user's last key or click to the frame after each of the wall and the film is redrawn, or
# else the floor's chart. The verdict is sent before the wall.
STOPWATCH = """() => {
    const root = key => document
        .querySelector(`.st-key-${key} [data-testid=stBidiComponentIsolated]`)
        ?.shadowRoot.querySelector('.root');
    const parts = root('wall')
        ? ['wall', 'film'].map(key => () => root(key)?.dataset.drawn)
        : [() => document.querySelector('.js-plotly-plot')?._fullData?.[0]?.y?.toString()];
    let start;
    for (const kind of ['keydown', 'pointerup'])
        addEventListener(kind, () => start = performance.now(), {capture: true});
    window.repaint = null;
    const timed = drawn => new Promise(done => {
        const before = drawn();
        const look = () => start && (drawn() ?? before) !== before
            ? requestAnimationFrame(() => done((performance.now() - start) / 1000))
            : setTimeout(look, 10);
        look();
    });
    // A change may leave the wall as it was. The film, which follows it, then stands for it.
    const times = parts.map(timed);
    Promise.all([Promise.race(times), times.at(-1)]).then(both => window.repaint = both);
}"""


def click(text: str) -> Callable[[Page], None]:
    return lambda page: page.get_by_test_id("stSidebar").get_by_text(text, exact=True).first.click()


def choose(label: str, option: str) -> Callable[[Page], None]:
    def change(page: Page) -> None:
        page.get_by_role("combobox", name=label).click()
        page.get_by_role("option", name=option).click()

    return change


CHANGES: dict[str, Callable[[Page], None]] = {
    "μ": partial(nudge, label="Penalty μ", key="ArrowRight"),
    HURRIED: partial(nudge, label="Penalty μ", key="ArrowRight"),
    "deflation": click("Adaptive"),
    "steps": partial(nudge, label="FISTA steps", key="ArrowRight"),
    "p": partial(nudge, label="Sensors p", key="ArrowRight"),
    "k": partial(nudge, label="Sources k", key="ArrowRight"),
    "n": partial(nudge, label="Samples n", key="ArrowLeft"),
    "seed": click("New mixture"),
    "sources": click("Uniform"),
    "noise": partial(nudge, label="signal to noise", key="ArrowLeft"),
    "mixing": choose("Mixing matrix", "Sparse"),
}


def repaint(page: Page, change: Callable[[Page], None]) -> list[float]:
    page.bring_to_front()
    page.evaluate(STOPWATCH)
    change(page)
    return list(page.wait_for_function("window.repaint", polling=250).json_value())


def repaints(browser: Browser, changes: Mapping[str, Callable[[Page], None]] = CHANGES) -> None:
    """The changes add up, so each is new to the caches. Each comes while the film plays."""
    header("Mixing", "Change", "Wall (s)", "Film (s)", "Floor (s)", "Wall ÷ floor")
    with serve() as server, serve(FLOOR) as least, browser.new_context(viewport=SCREEN) as context:
        floor, page = visit(context.new_page(), least.url), context.new_page()
        floor.wait_for_selector(PICTURE)
        slide = partial(nudge, label="Slope", key="ArrowRight")
        for mixing in ("letters", "normal"):
            trials = defaultdict(list)
            for seed in range(0, 2 * ROUNDS, 2):
                page.bring_to_front()
                _fitted(visit(page, f"{server.url}?mixing={mixing}&seed={seed}"))
                for name, change in changes.items():
                    if name == "steps":  # the first of those that are folded away
                        for folded in ("Data", "Method"):
                            click(folded)(page)
                        _fitted(settled(page))
                    if name != HURRIED:
                        _until_idle(server)
                        film = page.locator(".st-key-film .root")
                        film.press("End")  # a playing film would slow the floor
                        bare = median(repaint(floor, slide)[0] for _ in range(3))
                        film.press("Space")
                    trials[name].append((*repaint(page, change), bare))
                    _fitted(page)
                page.goto("about:blank")
            for name, times in trials.items():
                ratios = [wall / bare for wall, _, bare in times]
                row(mixing, name, *map(median, zip(*times, strict=True)), _spread(ratios))


def _until_idle(server: Server) -> None:
    """A visitor looks at a run, and meanwhile the server computes its neighbours."""
    while server.process.cpu_percent(interval=0.6) > 5:
        pass


def _fitted(page: Page) -> None:
    """Wait until FastICA has joined the Lab's wall."""
    page.wait_for_selector(".st-key-wall canvas:not([aria-label*=fitting])")
    page.wait_for_selector("[data-test-script-state=notRunning]")


def first_picture(browser: Browser, url: str, finish: bool = False) -> float:
    """In a new browser profile, which has nothing in its cache."""
    with browser.new_context(viewport=SCREEN) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, started = context.new_page(), perf_counter()
        page.goto(url, wait_until="commit")
        page.wait_for_selector(PICTURE)
        seconds = perf_counter() - started
        if finish:
            settled(page)
    return seconds


def first_pictures(browser: Browser, pages: Sequence[str] = ADDRESSES) -> None:
    """For the first visitor to a new server, timed once, and for those who come after.

    `overica explore` loads the libraries before it listens, and `streamlit run` at the first visit.
    """
    header("Page", "Floor (s)", "First, streamlit run", "First, overica explore", "Later visitors")
    for address in pages:
        with serve(FLOOR) as least:
            cold, bare = (first_picture(browser, least.url) for _ in range(2))
        with serve(APP) as server:
            unloaded = first_picture(browser, server.url + address)
        with serve() as server:
            first = first_picture(browser, server.url + address, finish=True)
            later = [first_picture(browser, server.url + address) / bare for _ in range(ROUNDS)]
        row(f"/{address}", bare, f"{unloaded / cold:.1f}", f"{first / cold:.1f}", _spread(later))


def crowd() -> None:
    """Sessions that ask in one instant. Real tabs would take turns to load Streamlit's scripts."""
    header("Visitors", "Answers", "Wait for all (s)", "Server CPU (s)", "Peak server memory (MB)")
    with serve() as server:
        _together(server, [0])
        row("one, on a new link", *_together(server, [1]))
        row("thirty, on that link", *_together(server, [1] * TABS))
        row("thirty, on one new link", *_together(server, [2] * TABS))
        for turn in range(1, WAVES + 1):
            seeds = range(TABS * turn, TABS * (turn + 1))
            row(f"thirty, on thirty new problems, round {turn}", *_together(server, seeds))


def _together(server: Server, seeds: Sequence[int]) -> tuple[int, float, float, int]:
    peak, started, spent = 0, perf_counter(), sum(server.process.cpu_times()[:2])
    with ThreadPoolExecutor(len(seeds)) as pool:
        asked = [pool.submit(headings, server, f"mixing=letters&seed={seed}") for seed in seeds]
        while wait(asked, timeout=0.05).not_done:
            peak = max(peak, server.process.memory_info().rss)
    answers = sum("of 36 recovered" in " ".join(each.result()) for each in asked)
    used = sum(server.process.cpu_times()[:2]) - spent
    return answers, perf_counter() - started, used, round(peak / 1e6)


def _spread(values: list[float]) -> str:
    return f"{median(values):.1f} ({min(values):.1f} to {max(values):.1f})"


def main() -> None:
    parts: dict[str, Callable[[Browser], None]] = {
        "repaint": repaints,
        "mu": partial(repaints, changes=dict(list(CHANGES.items())[:3])),  # and deflation
        "first-picture": first_pictures,
    }
    for name in sys.argv[1:] or ("repaint", "first-picture", "crowd"):
        if name == "crowd":
            crowd()
        else:
            with chromium() as browser:
                parts[name](browser)


if __name__ == "__main__":
    main()
