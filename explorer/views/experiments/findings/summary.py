"""A comparison at a glance, and in words: every figure with its spread."""

from dataclasses import dataclass, field

import pandas as pd

SCORE_TITLES = {
    "a_error": "a-error",
    "f_error": "f-error",
    "recovered": "components recovered",
    "degrees": "mean angle to the truth, in degrees",
    "seconds": "seconds",
    "cpu_seconds": "CPU seconds",
    "peak_mb": "peak memory in MB",
}
MEDIANS = "A dot is the median, and its bar runs from the least to the greatest trial"


@dataclass(frozen=True)
class Range:
    name: str  # a method's name also gives the colour
    low: float
    middle: float
    high: float
    note: str = ""

    @classmethod
    def of(cls, name: str, values: pd.Series, note: str = "") -> "Range":
        low, middle, high = values.astype(float).agg(["min", "median", "max"])
        return cls(name, low, middle, high, note)

    def __str__(self) -> str:
        low, middle, high = map(figure, (self.low, self.middle, self.high))
        return middle if low == high else f"{middle} ({low} to {high})"


@dataclass(frozen=True)
class Summary:
    """Panels of ranges on one axis."""

    panels: dict[str, list[Range]]
    axis: str
    caption: str
    log: bool = False
    marks: dict[str, float] = field(default_factory=dict)


def figure(value: float) -> str:
    """Two significant digits below 1 and three above, and never an exponent."""
    digits = 2 if value < 1 else 3
    return f"{float(f'{value:.{digits}g}'):,f}".rstrip("0").rstrip(".")


def spread(values: pd.Series) -> str:
    """The median, with the least and the greatest value."""
    return str(Range.of("", values))


def ranges(rows: pd.DataFrame, by: str, score: str) -> list[Range]:
    """One range for each value of a column, the lowest median first."""
    groups = rows.dropna(subset=score).groupby(by)[score]
    return sorted((Range.of(name, values) for name, values in groups), key=lambda r: r.middle)
