"""The chapter on real signals: their neighbouring rows give W away, and those of dice do not."""

import numpy as np
import streamlit as st

from explorer.fits.party import speaker_names
from explorer.plots.scenes import tiles
from explorer.plots.sounds import inked
from explorer.plots.stages import spectrum
from explorer.views import script_of
from explorer.views.start import window_fits as fits
from explorer.views.start.frame import look_for, mathematics, passage, predict
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Toggle
from explorer.widgets.links import Values
from explorer.widgets.page import chart

SHUFFLED = Toggle(
    "shuffled",
    "Shuffle the rows, as if they were dice",
    False,
    "The same samples in a random order. Their cloud stays exactly as it was.",
)
CONTROLS = (SHUFFLED,)


def _scene(windows: fits.Windows) -> tiles.Scene:
    powers = windows.powers.T[::-1]  # pitch upward
    return {
        "names": speaker_names(3, with_visitor=False),
        "mixing": fits.MIXING.T,
        "seconds": fits.SECONDS,
        "hertz": fits.TOP_HZ,
        "window": fits.WINDOW,
        "picture": tiles.levels(inked(powers.reshape(1, -1), 50)).reshape(powers.shape),
        "covariances": tiles.levels(windows.covariances, 1),
        "shares": windows.shares,
        "outside": windows.outside,
    }


def dice(values: Values) -> None:
    words, figure = passage("""
        So far we took each sample for a throw of dice. Real sources have **loud and quiet
        patches**: a voice pauses, and fills only some pitches.

        Here three synthetic voices reach three microphones. The covariance in a small window is
        still a mix of their atoms, so it lies in W. But each window mixes them differently.
        **Drag the window**, and watch its covariance travel.
    """)
    shuffled = values[SHUFFLED.key]
    windows = fits.windows(shuffled)
    with words:
        SHUFFLED.show()
    with figure:
        mount("views/start/window", "window", _scene(windows))
    look_for(
        words,
        f"Each grey dot is a window. In {windows.led:.0%} of them one voice has over two thirds of "
        "the power, which takes the dot toward its atom, a corner.",
    )
    with words:
        predict(
            "Shuffle the rows. Every sample is still there. What do the windows' dots do?",
            ["They stay spread out", "They huddle in the middle"],
            {SHUFFLED.key: True},
            lambda: _outcome(windows),
        )

    words, figure = passage(f"""
        Windows that differ span W, with no need to tilt the cloud. OverICA does this by itself
        where neighbouring rows, or pixels, tell more than single ones. Here it looks for the W of
        {fits.CROWD} voices in {fits.CROWDS_SEATS.p} microphones, in ten seconds of sound.
    """)
    subspace, degrees = fits.crowds_subspace(shuffled)
    with figure:
        chart(
            spectrum(subspace, fits.CROWD, 320),
            f"From {'the fourth cumulant' if shuffled else 'windows'}: the true atoms lie a median "
            f"{degrees:.1f}° from this W. Look for a gap at the cut.",
        )
        st.page_link(
            script_of("cocktail_party"),
            label=":primary[Hear them at the Cocktail party]",
            query_params={"input": "voices"},
        )
    with words:
        mathematics(r"""
            A short-time spectrum is linear, so $x = D\alpha$ (1) holds at each of its points. If
            source $i$ has the power $v_i$ in a window, the covariance there is
            $$
            C = \sum_i v_i\, d_i d_i^\top
            $$
            and sampling noise. That is (8), with powers in place of tilts. This Step I is our
            addition to the paper, and Step II stays as it is.
        """)


def _outcome(windows: fits.Windows) -> tuple[int, str]:
    ordered = fits.windows(False)
    before, after = (np.mean(each.shares.std(axis=(0, 1))) for each in (ordered, windows))
    return int(after < before / 2), (
        f"One voice leads in {windows.led:.0%} of the windows, where it was {ordered.led:.0%}. "
        "All windows are now alike, so they show only one matrix of W."
    )
