"""The film of the whole algorithm as a GIF, drawn with Pillow so that no browser is needed."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from textwrap import fill

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont, ImageOps

from explorer.plots import theme
from explorer.plots.scenes import tiles
from explorer.plots.scenes.frames import Frame
from explorer.plots.solve_gif import heatmap
from overica_core.common import Array
from overica_core.common.symmetric import outer

WIDTH, HEIGHT, TOP, MARGIN = 960, 270, 64, 12
TWEEN_MS, MOVE_MS = 100, 1000  # a picture this often while tiles move, and for at most this long
LAST_MS = 4000
WALL_CELL = 36  # at most
CARD, INK = (244, 244, 244), (40, 40, 40)
OUTLINES = {tiles.RECOVERED: theme.RECOVERED, tiles.MISSED: theme.MISSED, tiles.SOLVING: "black"}


@dataclass(frozen=True)
class Tile:
    box: Array  # left, top and size
    values: Array
    state: int = tiles.PLAIN


def film_gif(
    frames: Sequence[Frame], truth: Array, look: tiles.Scene, above: Sequence[tiles.Scene] = ()
) -> bytes:
    """`above` holds rows of a wall, which stand still over the film."""
    wall, palette, look = _wall(above), _palette(), tiles.against_truth(look)
    pictures, pauses = [], []
    for frame, recovered, shown, ms in _moments(frames, truth, look):
        picture = Image.new("RGB", (WIDTH, wall.height + TOP + HEIGHT + MARGIN), "white")
        picture.paste(wall)
        draw, middle = ImageDraw.Draw(picture), wall.height + TOP / 2
        draw.text((MARGIN, middle), f"{recovered} of {truth.shape[1]}", INK, _font(30), "lm")
        draw.text((190, middle), fill(frame.line, 84), INK, _font(18), "lm")
        for tile in shown:
            _card(picture, replace(tile, box=tile.box + np.array([0, wall.height + TOP, 0])), look)
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        pauses.append(ms)
    buffer, pauses[-1] = io.BytesIO(), LAST_MS
    pictures[0].save(
        buffer, "GIF", save_all=True, append_images=pictures[1:], duration=pauses, loop=0
    )
    return buffer.getvalue()


def _moments(
    frames: Sequence[Frame], truth: Array, look: tiles.Scene
) -> Iterator[tuple[Frame, int, list[Tile], float]]:
    """Each frame after the pictures that lead to it, with the count recovered and its time."""
    before: dict[int, Tile] = {}
    recovered = 0
    for frame in frames:
        after = _tiles(frame, tiles.faces(look, frame.directions, truth.T[frame.targets]))
        tweens = int(min(frame.ms, MOVE_MS) // TWEEN_MS) if before else 0
        for share in np.arange(1, tweens) / tweens:
            blend = share * share * (3 - 2 * share)
            moving = [_between(before[i], after[i], blend) for i in after if i in before]
            yield frame, recovered, moving, TWEEN_MS
        before, recovered = after, frame.recovered
        yield frame, recovered, list(after.values()), frame.ms - TWEEN_MS * max(tweens - 1, 0)


def _between(old: Tile, new: Tile, blend: float) -> Tile:
    box = old.box + blend * (new.box - old.box)
    return Tile(box, old.values + blend * (new.values - old.values), old.state)


def _tiles(frame: Frame, faces: Array) -> dict[int, Tile]:
    room, width = frame.room, WIDTH - 2 * MARGIN
    cells = [min(HEIGHT / rows, width / ceil(room / rows)) for rows in range(1, room + 1)]
    cell, rows = max(cells), 1 + int(np.argmax(cells))
    columns = ceil(room / rows)
    down, across = np.divmod(frame.places, columns)
    left, top = (WIDTH - columns * cell) / 2, (HEIGHT - rows * cell) / 2
    boxes = np.c_[left + (across + 0.05) * cell, top + down * cell, np.full(len(down), 0.9 * cell)]
    return dict(zip(frame.ids, map(Tile, boxes, faces / tiles.FULL, frame.states), strict=True))


def _wall(rows: Sequence[tiles.Scene]) -> Image.Image:
    left = 200
    count = max((len(row["values"]) for row in rows), default=1)
    cell = min((WIDTH - left - MARGIN) / count, WALL_CELL)
    tops = np.cumsum([MARGIN, *(round(cell) + (16 if row.get("labels") else 6) for row in rows)])
    wall = Image.new("RGB", (WIDTH, tops[-1] if rows else 0), "white")
    for top, row in zip(tops.tolist(), rows, strict=False):
        draw = ImageDraw.Draw(wall)
        draw.text((MARGIN, top + cell / 2), row["name"], INK, _font(15), "lm")
        draw.text((left - 8, top + cell / 2), row["note"], INK, _font(14), "rm")
        for i, values in enumerate(row["values"] / tiles.FULL):
            x, state = left + i * cell, row["states"][i] if "states" in row else tiles.PLAIN
            if state == tiles.ABSENT:
                continue
            _card(wall, Tile(np.array([x, top, cell - 3]), values), row["look"])
            if row.get("labels") and cell >= 18:  # narrower labels would run together
                colour = OUTLINES[state]
                draw.text((x + cell / 2, top + cell - 2), row["labels"][i], colour, _font(11), "ma")
    return wall


def _card(picture: Image.Image, tile: Tile, look: tiles.Scene) -> None:
    left, top, size = tile.box.round().astype(int).tolist()
    inset = size // 9 if size > 30 else 0
    draw = ImageDraw.Draw(picture)
    outline = OUTLINES.get(tile.state)
    draw.rounded_rectangle(
        (left, top, left + size, top + size), inset, CARD, outline, 1 + size // 40
    )
    if tile.state == tiles.MISSED:
        draw.text((left + size - 2, top), "x", theme.MISSED, _font(max(size // 4, 8)), "ra")
    face = _face(tile.values / (np.abs(tile.values).max() or 1), look, size - 2 * inset)
    picture.paste(face, (left + (size + 1 - face.width) // 2, top + (size + 1 - face.height) // 2))


def _face(values: Array, look: tiles.Scene, size: int) -> Image.Image:
    if look["kind"] == "atom":
        return heatmap(outer(values), size)
    if look["kind"] == "picture":
        pixels = np.zeros((look["rows"], look["columns"]))
        pixels.flat[look.get("cells", slice(None))] = values
        return heatmap(pixels, size, contrast=1)
    if look["kind"] == "grey":
        shades = (128 + tiles.FULL * values).reshape(look["rows"], -1).astype(np.uint8)
        return ImageOps.contain(Image.fromarray(shades), (size, size))
    if look["kind"] == "angle":
        return _angle(values, size)
    if look["kind"] == "arrow":
        face = Image.new("RGB", (size, size), CARD)
        tip = 0.45 * size * values * [1, -1] / (np.linalg.norm(values) or 1)
        ends = [*(size / 2 - tip), *(size / 2 + tip)]
        ImageDraw.Draw(face).line(ends, theme.POSITIVE_RGB, 1 + size // 20)
        return face
    heights = np.linspace(1, -1, size)[:, None]
    bars = values[np.arange(size) * len(values) // size]
    return heatmap(np.sign(bars) * (heights * (bars - heights) > 0), size)


def _angle(needles: Array, size: int) -> Image.Image:
    face = Image.new("RGB", (size, size), CARD)
    draw, (true, found) = ImageDraw.Draw(face), -np.arctan2(needles[1::2], needles[::2])
    opening = abs(np.angle(np.exp(1j * (found - true)), deg=True))
    for end in np.degrees(true) + np.array([0, 180]):
        draw.pieslice((0, 0, size - 1, size - 1), end - opening, end, theme.POSITIVE_RGB)
    tip = size / 2 * np.array([np.cos(true), np.sin(true)])
    draw.line([*(size / 2 - tip), *(size / 2 + tip)], theme.TRUE, 1 + size // 40)
    return face


def _palette() -> Image.Image:
    """One set of colours for every picture, so that nothing flickers and the file stays small."""
    frames = map(ImageColor.getrgb, [*OUTLINES.values(), theme.TRUE])
    ramps = [np.linspace(CARD, end, 10) for end in (theme.NEGATIVE_RGB, theme.POSITIVE_RGB, INK)]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([(255, 255, 255), *frames, *ramps]).astype(np.uint8).tobytes())
    return palette


def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
