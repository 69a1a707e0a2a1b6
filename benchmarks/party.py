"""How soon the Cocktail party answers a control, in Chromium: `python -m benchmarks.party`.

Times run from the key to the redrawn part, and every change is new to the caches. The floor is a
Streamlit page with one slider and one chart, timed in the same run.
"""

from functools import partial

import numpy as np

from benchmarks.browser import FLOOR, PICTURE, SCREEN, repaint
from benchmarks.costs import spread
from benchmarks.driver import chromium, nudge, serve, settled, visit
from benchmarks.report import header, row

ROUNDS = 3
# A link, the slider to move, and the parts that show the directions and the first separated sound.
VOICES = "film", "party-wall"
ROOM = "room-row-0", "room-row-2"  # the plan may not change, so the row sent with it is timed
CHANGES = {
    "12 voices: μ": ("k=12&microphones=6", "Penalty μ", VOICES),
    "12 voices: noise": ("k=12&microphones=6", "signal to noise", VOICES),
    "Room: echo": ("input=room&echo=0.35", "Echo", ROOM),
}
STOPWATCH = """keys => {
    const drawn = key => {
        const host = document.querySelector(`.st-key-${key} [data-testid=stBidiComponentIsolated]`);
        const root = host?.shadowRoot?.querySelector('.root');
        return root?.dataset.drawn && [root, root.dataset.drawn];
    };
    let start;
    addEventListener('keydown', () => start ??= performance.now(), {capture: true});
    const timed = key => new Promise(done => {
        const before = drawn(key);
        const look = () => start && drawn(key)?.some?.((part, i) => part !== before[i])
            ? done((performance.now() - start) / 1000)
            : setTimeout(look, 20);
        look();
    });
    const atRest = () => new Promise(done => {
        const look = () => document.querySelector('[data-test-script-state=notRunning]')
            ? done((performance.now() - start) / 1000)
            : setTimeout(look, 20);
        look();
    });
    window.times = null;
    Promise.all(keys.map(timed)).then(async times => window.times = [...times, await atRest()]);
}"""


def main() -> None:
    header("Change", "Directions (s)", "First sound (s)", "Whole page (s)", "Floor (s)")
    with serve() as server, serve(FLOOR) as least, chromium() as browser:
        floor = visit(browser.new_page(viewport=SCREEN), least.url)
        floor.wait_for_selector(PICTURE)
        page = browser.new_page(viewport=SCREEN, reduced_motion="reduce")
        for name, (link, slider, parts) in CHANGES.items():
            visit(page, f"{server.url}cocktail_party?{link}").wait_for_selector(".js-plotly-plot")
            times = []
            for _ in range(ROUNDS):
                settled(page).evaluate(STOPWATCH, parts)
                nudge(page, slider, "ArrowLeft")
                times.append(page.wait_for_function("window.times", polling=250).json_value())
            settled(page)
            bare = repaint(floor, partial(nudge, label="Slope", key="ArrowRight"))[0]
            row(name, *(spread(column, 1) for column in np.transpose(times)), bare)


if __name__ == "__main__":
    main()
