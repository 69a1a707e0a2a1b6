"""The FISTA animation as a GIF for slides, drawn with Pillow so that no browser is needed."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from explorer.plots import theme
from explorer.plots.playback import frame_steps
from overica_core.common import Array
from overica_core.step_two.fista import Trace

SIDE, GAP, TOP = 270, 36, 56
ATOM_CONTRAST = 0.6  # a power that lifts small entries, as most of an atom's are


def fista_gif(trace: Trace, truth: Array) -> bytes:
    eigenvalues, cosines = trace.eigenvalues, trace.cosines(truth)
    target = int(cosines[-1].argmax())
    atom = np.outer(truth[:, target], truth[:, target])
    titles = "Iterate B", f"True atom {target + 1}", "Eigenvalues of B", "Cosine to every true atom"
    lefts = [GAP + i * (SIDE + GAP) for i in range(4)]
    font = ImageFont.load_default(20)
    frames = []
    for step in frame_steps(len(cosines)):
        frame = Image.new("RGB", (lefts[-1] + SIDE + GAP, TOP + SIDE + 64), "white")
        draw = ImageDraw.Draw(frame)
        for left, title in zip(lefts, titles, strict=True):
            draw.text((left + SIDE / 2, TOP - 12), title, "black", font, "ms")
        for left, values in zip(lefts, (trace.iterates[step], atom), strict=False):
            frame.paste(heatmap(values / np.abs(atom).max(), SIDE), (left, TOP))
        _bars(draw, lefts[2], eigenvalues[step], theme.ITERATE)
        _bars(draw, lefts[3], cosines[step], theme.TRUE)
        status = (
            f"FISTA step {step}, round {trace.rounds[step] + 1}      "
            f"objective {trace.objective[step]:.4f}      duality gap {trace.gaps[step]:.1e}"
        )
        draw.text((GAP, TOP + SIDE + 42), status, "black", font, "ls")
        frames.append(frame)
    buffer = io.BytesIO()
    pauses = [800, *[160] * (len(frames) - 2), 2000]
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:], duration=pauses, loop=0)
    return buffer.getvalue()


def heatmap(values: Array, side: int, contrast: float = ATOM_CONTRAST) -> Image.Image:
    """Values from −1 to 1 as square cells, `side` pixels along the longer edge."""
    stretched = np.sign(values) * np.abs(values) ** contrast
    stops = np.array([theme.NEGATIVE_RGB, (244, 244, 244), theme.POSITIVE_RGB])
    pixels = np.stack([np.interp(stretched, [-1, 0, 1], channel) for channel in stops.T], axis=-1)
    height, width = (side * length // max(values.shape) for length in values.shape)
    return Image.fromarray(pixels.astype(np.uint8)).resize(
        (width, height), Image.Resampling.NEAREST
    )


def _bars(draw: ImageDraw.ImageDraw, left: int, heights: Array, colour: str) -> None:
    """Bars on an axis from 0 to 1."""
    width, floor = SIDE / len(heights), TOP + SIDE
    for i, height in enumerate(heights.clip(0, 1)):
        draw.rectangle(
            (left + i * width, floor - SIDE * height, left + (i + 0.8) * width, floor), colour
        )
    draw.line([(left, TOP), (left, floor), (left + SIDE, floor)], theme.NEUTRAL)
    for text, y in (("1", TOP), ("0", floor)):
        draw.text((left - 5, y), text, "black", ImageFont.load_default(15), "rm")
