"""The film of a fitted model, for a notebook or a file."""

from dataclasses import dataclass, field
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from explorer.plots.canvas.standalone import standalone
from explorer.plots.model_inputs import record_of, true_mixing
from explorer.plots.scenes import tiles
from explorer.plots.scenes.film import Film
from explorer.plots.scenes.film_scene import film_scene
from overica_core.errors import InputError
from overica_core.estimator import OverICA
from overica_core.io.atomic import write_atomically
from overica_core.planted.problem import Problem

PICTURE_HEIGHT, PLAYER_HEIGHT = 280, 440  # pixels: the tiles, and those with caption and controls
MOST_CHANNELS = 1024  # a tile has a bar for each, in every frame


@dataclass(frozen=True)
class Animation:
    """What `film` returns. As the last value of a notebook's cell, it plays there.

    Attributes
    ----------
    html : str
        A whole web page, which needs no server and no network.
    captions : list of str
        The sentence over each frame.

    Examples
    --------
    >>> problem = Problem(p=4, k=5, n=None)
    >>> animation = film(OverICA(5, random_state=0).fit(problem.population()))
    >>> animation.html.startswith("<!doctype html>")
    True
    """

    html: str = field(repr=False)
    captions: list[str] = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the film as one HTML file.

        Parameters
        ----------
        path : str or Path
            It must end in .html or .htm.

        Examples
        --------
        >>> problem = Problem(p=4, k=5, n=None)
        >>> film(OverICA(5, random_state=0).fit(problem.population())).save("film.html")
        """
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"A film is saved as a web page. Give {path} the suffix .html.")
        write_atomically(Path(path), self.html.encode())

    def _repr_html_(self) -> str:
        """In a frame of its own, so that its styles and the notebook's do not mix."""
        style = f"width: 100%; height: {PLAYER_HEIGHT}px; border: 0; background: white"
        return f'<iframe title="OverICA" style="{style}" srcdoc="{escape(self.html)}"></iframe>'


def film(model: OverICA, truth: Any = None) -> Animation:
    """The whole fit in motion: the SDP's solves, the deflation, and refinement.

    Each tile is one guess at a component, and every frame holds iterates of this very fit.

    Parameters
    ----------
    model : OverICA
        Fitted in this process. A saved model does not hold its iterates.
    truth : array of shape (p, j), Problem, or None
        The true mixing matrix. It only orders and scores the tiles, each of which then shows its
        angle to the truth. With a `Problem` of letters, the tiles are the letters' pictures.

    Returns
    -------
    Animation

    Examples
    --------
    >>> problem = Problem(p=6, k=8, n=None)
    >>> model = OverICA(8, random_state=0).fit(problem.population())
    >>> "All are within 8° of the truth" in film(model, truth=problem.mixing).captions[-1]
    True
    """
    record = record_of(model, "The film")
    mixing = true_mixing(model, truth)
    p = model.n_features_in_
    if p > MOST_CHANNELS:
        raise InputError(
            f"The film draws up to {MOST_CHANNELS:,} channels, and this model has {p:,}. Use "
            "plot_convergence or plot_atoms."
        )
    look = tiles.look(p, truth.grid if isinstance(truth, Problem) else None)
    frames = Film(mixing, record, record.refinement).frames
    scene = film_scene(frames, mixing, look) | {"height": PICTURE_HEIGHT}
    page = standalone("plots/canvas/film", scene, "OverICA in motion")
    return Animation(page, [frame.line for frame in frames])
