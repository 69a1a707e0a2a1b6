"""An experiment's summary as dots on bars. It is plain HTML, so it is there before Plotly loads."""

from html import escape
from math import ceil, floor, log10
from pathlib import Path

from explorer.views.experiments.figures.styles import colour_of
from explorer.views.experiments.findings.summary import Range, Summary, figure

STYLE = Path(__file__).with_suffix(".css")
MOST_TICKS = 5  # that fit beside the names on a phone
SMALLEST = 1e-3  # on a logarithmic axis; a coarse clock can report no time at all


def overview(summary: Summary) -> str:
    panels = {title: ranges for title, ranges in summary.panels.items() if ranges}
    ends = [end for ranges in panels.values() for r in ranges for end in (r.low, r.high)]
    if not ends:
        return ""
    axis = _Axis([*ends, *summary.marks.values()], summary.log)
    drawn = "".join(_panel(title, ranges, axis, summary) for title, ranges in panels.items())
    return f'<style>{STYLE.read_text("utf-8")}</style><div class="overview">{drawn}</div>'


class _Axis:
    def __init__(self, values: list[float], log: bool) -> None:
        self.log = log
        scaled = [self._scaled(value) for value in values]
        if log:
            self.start, self.end = min(scaled) - 0.1, max(scaled) + 0.1
            decades = range(floor(self.start), ceil(self.end) + 1)
            rungs = (1, 3) if self.end - self.start < 2.2 else (1,)
            rounds = [rung * 10.0**decade for decade in decades for rung in rungs]
            self.ticks = [tick for tick in rounds if self.start <= log10(tick) <= self.end]
        else:
            self.start, self.end = 0, 1.05 * max(scaled) or 1
            least = self.end / MOST_TICKS
            unit = 10.0 ** floor(log10(least))
            step = next(unit * rung for rung in (1, 2, 5, 10) if unit * rung >= least)
            self.ticks = [step * i for i in range(int(self.end / step) + 1)]

    def _scaled(self, value: float) -> float:
        return log10(max(value, SMALLEST)) if self.log else value

    def percent(self, value: float) -> float:
        return round(100 * (self._scaled(value) - self.start) / (self.end - self.start), 2)


def _panel(title: str, ranges: list[Range], axis: _Axis, summary: Summary) -> str:
    def placed(kind: str, value: float, text: str = "") -> str:
        return f'<span class="{kind}" style="left:{axis.percent(value)}%">{escape(text)}</span>'

    lines = "".join(placed("grid", tick) for tick in axis.ticks)
    lines += "".join(placed("mark", value) for value in summary.marks.values())
    rows = []
    if summary.marks:
        names = "".join(placed("tick", value, name) for name, value in summary.marks.items())
        rows.append(f'<div></div><div class="track">{names}</div><div></div>')
    for r in ranges:
        left, right = axis.percent(r.low), 100 - axis.percent(r.high)
        bar = f'<span class="bar" style="left:{left}%;right:{right:.2f}%"></span>'
        words = escape(f"{r.name}: {r}")
        rows.append(
            f"<div>{escape(r.name)} <small>{escape(r.note)}</small></div>"
            f'<div class="track" role="img" aria-label="{words}" title="{words}" '
            f'style="--colour:{colour_of(r.name)}">{lines}{bar}{placed("dot", r.middle)}</div>'
            f'<div class="value">{figure(r.middle)}</div>'
        )
    ticks = "".join(placed("tick", tick, figure(tick)) for tick in axis.ticks)
    return (
        f'<figure><figcaption>{escape(title)}</figcaption><div class="rows">{"".join(rows)}'
        f'<div></div><div class="track">{ticks}</div><div></div></div>'
        f'<div class="axis">{escape(summary.axis)}</div></figure>'
    )
