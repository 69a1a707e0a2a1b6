"""Pictures from blends: `python -m benchmarks.pictures [photographs] [kinds] [signs] [speed]`.

The targets are a mean SI-SDR of 7.5 dB on photographs, and at most 20 default fits of the planted
15×30 problem for nine photographs from six blends. A figure is a median, with the range.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter

from benchmarks.real_sources import SIDE, draw
from benchmarks.report import header, row, seconds
from overica_core import OverICA
from overica_core.common import Array, unit_columns
from overica_core.common.matching import match
from overica_core.planted.metrics import si_sdr
from overica_core.planted.photographs import photographs
from overica_core.planted.problem import Problem
from overica_core.vision.blends import unmix

SIZES, SEEDS = ((4, 6), (6, 9), (8, 12)), range(100, 105)
Rng = np.random.Generator


def smooth(rng: Rng) -> Array:
    """Clouds: Gaussian noise, blurred by 3 to 10 pixels."""
    return np.asarray(gaussian_filter(rng.standard_normal((SIDE, SIDE)), rng.uniform(3, 10)))


def drawing(rng: Rng) -> Array:
    """Black lines, and outlined or filled shapes, on white."""
    pen = ImageDraw.Draw(sheet := Image.new("L", (SIDE, SIDE), 255))
    for _ in range(4):
        box = np.sort(rng.integers(SIDE, size=(2, 2)), axis=0).ravel().tolist()
        shape = pen.ellipse if rng.random() < 0.5 else pen.rectangle
        shape(box, 0 if rng.random() < 0.3 else None, 0, 2)
        pen.line(rng.integers(SIDE, size=4).tolist(), 0, 2)
    return np.asarray(sheet, float)


def text(rng: Rng) -> Array:
    """A page of random letters, 12 to 28 pixels high."""
    pen = ImageDraw.Draw(sheet := Image.new("L", (SIDE, SIDE), 255))
    font = ImageFont.load_default(int(rng.integers(12, 29)))
    lines = ["".join(line) for line in rng.choice([*"etaoinshrdlucmfw   "], (20, 50))]
    pen.multiline_text((4, int(rng.integers(12))), "\n".join(lines), 0, font)
    return np.asarray(sheet, float)


def _many(one: Callable[[Rng], Array]) -> Callable[[int, Rng], Array]:
    return lambda k, rng: np.array([one(rng) for _ in range(k)])


KINDS: dict[str, Callable[[int, Rng], Array]] = {
    "photographs": lambda k, rng: draw("photographs", k, rng).T.reshape(k, SIDE, SIDE),
    "blurred photographs": lambda k, rng: gaussian_filter(KINDS["photographs"](k, rng), (0, 2, 2)),
    "clouds": _many(smooth),
    "drawings": _many(drawing),
    "text": _many(text),
}


def as_files(blends: Array) -> Array:
    """Each stretched from black to white, and rounded to 8 bits."""
    low, high = blends.min(axis=(1, 2), keepdims=True), blends.max(axis=(1, 2), keepdims=True)
    return np.asarray(np.round(255 * (blends - low) / (high - low)))


def paired(truth: Array, found: Array) -> tuple[Array, Array]:
    """Each true picture's SI-SDR, and whether its estimate is the right way round."""
    true, estimated = (each.reshape(len(each), -1).T for each in (truth, found))
    true, estimated = true - true.mean(axis=0), estimated - estimated.mean(axis=0)
    estimated = estimated[:, match(true, estimated).order]
    return si_sdr(true, estimated), np.sum(true * estimated, axis=0) > 0


def accuracy(*kinds: str, rounded: bool = False) -> None:
    header("Pictures", "p×k", "Mean SI-SDR (dB)", "Mean angle (°)")
    for kind in kinds:
        for p, k in SIZES:
            scores = []
            for rng in (np.random.default_rng([seed, p, k]) for seed in SEEDS):
                truth, mixing = KINDS[kind](k, rng), unit_columns(rng.standard_normal((p, k)))
                blends = np.tensordot(mixing / truth.std(axis=(1, 2)), truth, 1)
                if rounded:
                    mixing, blends = mixing / np.ptp(blends, (1, 2))[:, None], as_files(blends)
                found = unmix(blends, k)
                angle = match(mixing, found.mixing).degrees.mean()
                scores.append((paired(truth, found.sources)[0].mean(), angle))
            row(kind, f"{p}×{k}", *map(_spread, np.transpose(scores)))


def signs(p: int = 6, k: int = 9) -> None:
    header("Blends, 6×9", "Right way round", "Mean SI-SDR (dB)")
    ways: dict[str, Callable[[Array, Array], Array]] = {
        "positive weights, 8 bits": lambda D, S: as_files(np.tensordot(np.abs(D), S, 1)),
        "signed weights, as computed": lambda D, S: np.tensordot(D, S, 1),
        "signed weights, 8 bits": lambda D, S: as_files(np.tensordot(D, S, 1)),
    }
    for name, blend in ways.items():
        scores = []
        for rng in map(np.random.default_rng, SEEDS):
            truth = rng.permutation(list(photographs(SIDE).values()))[:k]
            mixing = unit_columns(rng.standard_normal((p, k)))
            scores.append(paired(truth, unmix(blend(mixing, truth), k).sources))
        decibels, right = np.transpose(scores, (1, 0, 2))
        row(name, f"{right.sum():.0f} of {right.size}", _spread(decibels.mean(axis=1)))


def speed(p: int = 6, k: int = 9) -> None:
    header("Nine from six blends (s)", "Default fit of 15×30 (s)", "Ratio")
    unit, times = partial(OverICA(30, random_state=0).fit, Problem(15, 30, 100_000).sample()), []
    for rng in map(np.random.default_rng, SEEDS):
        blends = np.tensordot(rng.standard_normal((p, k)), KINDS["photographs"](k, rng), 1)
        runs = partial(unmix, blends, k), unit
        times.append(np.min([[seconds(run) for run in runs] for _ in range(2)], axis=0))
    ours, units = np.transpose(times)
    row(_spread(ours), _spread(units), _spread(ours / units))


def _spread(values: Array) -> str:
    return f"{np.median(values):.1f} ({min(values):.1f} to {max(values):.1f})"


if __name__ == "__main__":
    parts: dict[str, Callable[[], None]] = {
        "photographs": partial(accuracy, "photographs"),
        "kinds": partial(accuracy, *list(KINDS)[1:], rounded=True),
        "signs": signs,
        "speed": speed,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
