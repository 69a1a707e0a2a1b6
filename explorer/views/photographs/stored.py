"""The Photographs page's first screen, shown until the server has made that run itself.

`python -m explorer.views.photographs.stored` rebuilds it. It is one JPEG file, of the blends above
the pictures, with the scores as its comment.
"""

import io
import json
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

from explorer.plots.scenes.tiles import FULL
from explorer.views.photographs.fits import OPENING, shared_unmixing
from explorer.views.photographs.scenes import FirstScreen
from overica_core.io.atomic import write_atomically

FILE = Path(__file__).with_name("first_screen.jpg")


@cache
def opening() -> FirstScreen:
    with Image.open(FILE) as sheet:
        scores, side = json.loads(sheet.info["comment"]), sheet.width
        shown = (np.asarray(sheet, int) - 128).clip(-FULL).astype(np.int8).reshape(-1, side, side)
    k = len(scores["names"])
    return FirstScreen(shown[:-k], shown[-k:], **scores)


def sheet_bytes(screen: FirstScreen) -> bytes:
    scores = vars(screen) | {"state": "stored"}
    shown = np.vstack([*scores.pop("blends"), *scores.pop("pictures")]).astype(int) + 128
    buffer, comment = io.BytesIO(), json.dumps(scores)
    Image.fromarray(shown.astype(np.uint8)).save(buffer, "JPEG", quality=80, comment=comment)
    return buffer.getvalue()


if __name__ == "__main__":
    write_atomically(FILE, sheet_bytes(shared_unmixing(*OPENING).sharp()))
