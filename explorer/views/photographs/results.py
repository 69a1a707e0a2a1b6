"""The blends beside what came out of them, and that beside the truth and the other methods."""

import io
import zipfile
from math import ceil
from typing import Any

import numpy as np
import streamlit as st

from explorer.plots.scenes import tiles
from explorer.views.photographs.fits import Unmixing
from explorer.views.photographs.scenes import FirstScreen, row, shrunk
from explorer.widgets import scores, wall
from explorer.widgets.canvas import mount
from overica_core.common import Array
from overica_core.common.symmetric import symmetric_dim
from overica_core.io.images.writing import png_bytes
from overica_core.vision.light import for_viewing

LARGE, SMALL = (40, 320), (36, 96)  # the least and the greatest size of a tile, in pixels
ABOVE, LABEL = 175, 17  # pixels above the large tiles, and under each
PICKED, OPENED = "photographs-picked", "photographs-opened"


def masthead(screen: FirstScreen) -> None:
    p, k, scored = len(screen.blends), len(screen.pictures), bool(screen.degrees)
    with st.container(horizontal=True, vertical_alignment="top", key="masthead"):
        with st.container(gap=None, key="introduction"):
            things = "photographs" if scored else "pictures" if k > 1 else "picture"
            st.header(f"{k} {things} from {'only ' if k > p else ''}{p} blends", anchor=False)
            st.markdown(
                "OverICA never sees the originals. "
                "[Watch it work](#film), or click a picture to compare it."
            )
        with st.container(gap=None, width=290):
            if not scored:
                st.title(f"{k} found", anchor=False)
                st.markdown("There is no truth to score them by")
            else:
                # If W is the whole space, the SDP has nothing to go by.
                by_sdp = screen.by_sdp if k < symmetric_dim(p) else None
                scores.counts(by_sdp, sum(screen.recovered), k, local=True)


def side_by_side(screen: FirstScreen) -> None:
    """Both walls have as many lines, and tiles of one size."""
    p, k = len(screen.blends), len(screen.pictures)
    lines = max(round(np.sqrt((p + k) / 1.7)), 1)  # for a screen 1.7 times as wide as high
    widths = [ceil(p / lines), 0.4, ceil(k / lines)]
    tile = f"max((100vh - {ABOVE}px) / {max(lines, 2)} - {LABEL}px, 8rem)"  # to end with the screen
    st.html(f"<style>.st-key-pair {{ max-width: calc({sum(widths)} * {tile}); }}</style>")
    left, arrow, right = st.container(key="pair").columns(widths, gap=None)
    with left:
        st.markdown("**What it was given**")
        labels = [f"blend {i + 1}" for i in range(p)]
        blends = row("", screen.blends, labels=labels, hints=labels)
        wall.rows_of_tiles([blends], "blends", LARGE, lines=lines)
    arrow.container(key="becomes").markdown("→")
    with right:
        said = {"stored": "a stored run", "rough": "sharpening…"}.get(screen.state)
        st.markdown("**What it found**" + (f" :gray[· {said}]" if said else ""))
        found = row("", screen.pictures, **_scores(screen))
        wall.rows_of_tiles([found], "found", LARGE, selected=-1, lines=lines, picked=_open)


def _scores(screen: FirstScreen) -> dict[str, Any]:
    """Only a miss is framed, so that the rest look like photographs."""
    if not screen.degrees:
        return {"labels": screen.names, "hints": screen.names}
    labels = [
        f"{name} · {angle:.1f}°" for name, angle in zip(screen.names, screen.degrees, strict=True)
    ]
    hints = [f"Its weights are {angle:.1f}° from the true ones" for angle in screen.degrees]
    states = np.where(screen.recovered, tiles.PLAIN, tiles.MISSED).astype(np.int8)
    return {"labels": labels, "hints": hints, "states": states}


def why_missed(screen: FirstScreen, noise: float | None) -> list[str]:
    p, k, missed = len(screen.blends), len(screen.pictures), screen.recovered.count(False)
    if not missed:
        return []
    said = [f"The weights of {missed} of the {k}, in orange, are more than 8° from the truth."]
    if k >= (m := symmetric_dim(p)):
        said.append(
            f"The covariance of {p} blends has only {m} distinct entries, so with {k} pictures W "
            "is the whole space, and the SDP has nothing to go by."
        )
    if noise is not None:
        said.append(f"Noise at {noise:g} dB covers the fine detail that tells photographs apart.")
    return [*said, "Try more blends, fewer photographs or a new mixture."]


def _open(index: Any) -> None:
    st.session_state[OPENED] = index


def opened(unmixing: Unmixing) -> None:
    """The wipe of a picture that was clicked."""
    index, names = st.session_state.pop(OPENED, None), unmixing.sharp().names
    if isinstance(index, int) and 0 <= index < len(names):
        st.dialog(names[index].capitalize())(_wipe)(unmixing, index, "opened-wipe")


def comparison(unmixing: Unmixing) -> None:
    compared, k = unmixing.compared(), len(unmixing.sharp().names)
    index = st.session_state.get(PICKED)
    index = index if isinstance(index, int) and 0 <= index < k else 0
    left, right = st.columns([2, 3], gap="medium")
    with left:
        _wipe(unmixing, index, "wipe")
    with right:
        rows = [_small_row(name, *each) for name, each in compared.items()]
        wall.rows_of_tiles(rows, "methods", SMALL, selected=index, picked=_pick)
        st.markdown(_finding(unmixing))


def _pick(index: Any) -> None:
    st.session_state[PICKED] = index


def _small_row(name: str, shown: Array, scores: list[float]) -> tiles.Scene:
    small = shrunk(shown, SMALL[1]).round().astype(np.int8)
    labels = [f"{score:.0f} dB".replace("-0", "0").replace("-", "−") for score in scores]
    return row(name, small, labels=labels or None, ours=name == "OverICA")


def _finding(unmixing: Unmixing) -> str:
    scores = {name: np.array(each) for name, (_, each) in unmixing.compared().items() if each}
    p, k = len(unmixing.mixture.blends), len(unmixing.sharp().names)
    limit = f"PCA and FastICA find at most {p} pictures in {p} blends"
    limit += f", so some must stand for several of the {k}." if k > p else "."
    if not scores:
        return f"{limit} Each row shows the one that is most like OverICA's."
    ours = scores.pop("OverICA")
    means = " and ".join(f"{each.mean():.1f} dB for {name}" for name, each in scores.items())
    means = means.replace("-", "−")
    wins = int(np.sum(np.max(list(scores.values()), axis=0) > ours))
    return (
        f"**OverICA's mean is {ours.mean():.1f} dB**, against {means}. {limit} For each "
        f"photograph they get their best, which beats OverICA's for {wins or 'none'} of the {k}."
    )


def _wipe(unmixing: Unmixing, index: int, key: str) -> None:
    def side(name: str, shown: Array, scores: list[float]) -> tiles.Scene:
        label = f"{name}'s best" if name in ("PCA", "FastICA") else name
        note = f" · {scores[index]:.1f} dB".replace("-", "−") if scores else ""
        return {"name": label, "note": note, "values": shown[index]}

    ours, *others = (side(name, *each) for name, each in unmixing.compared().items())
    others.sort(key=lambda other: other["name"] != "Truth")
    look = tiles.picture_look(unmixing.mixture.blends.shape[1:3])
    mount("views/photographs/wipe", key, {"look": look, "ours": ours, "others": others})


def archive(pictures: Array, stem: str, light: str) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as files:
        for number, picture in enumerate(pictures, start=1):
            shown = for_viewing(picture, light, clipped=0)
            files.writestr(f"{stem}_{number}.png", png_bytes(shown))
    return buffer.getvalue()
