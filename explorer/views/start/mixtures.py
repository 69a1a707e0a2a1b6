"""Chapters 1 to 3: what a mixture is, what gives its sources away, and why three are harder."""

from dataclasses import replace

import numpy as np
import streamlit as st

from explorer.fits.planar import PlanarProblem
from explorer.plots import theme
from explorer.views import script_of
from explorer.views.start import figures, fits
from explorer.views.start.frame import Outcome, look_for, mathematics, passage, predict
from explorer.widgets import sandbox
from explorer.widgets.controls import Whole
from explorer.widgets.links import Values
from explorer.widgets.page import chart
from overica_core.common import Array
from overica_core.io.recordings.audio import wav_bytes
from overica_core.planted.instruments import RATE

SAMPLES = 10_000
CLEAN_DECIBELS = 20  # the other sound then has a hundredth of the power
PURE_SHARE = 0.99  # of an output's power: the same hundredth
APART = Whole(
    "apart",
    "Angle between the players (°)",
    40,
    "At 90° each microphone hears one player. Near 0° both hear the same.",
    low=2,
    high=90,
)
TWO = sandbox.Arrows("two", "Two arrows", sandbox.spread(15, 65))
THREE = sandbox.Arrows("three", "Three arrows", sandbox.spread(10, 50, 115))
ROW = Whole(
    "row",
    "Angle of the row w (°)",
    100,
    "At right angles to an arrow, w silences it.",
    low=0,
    high=179,
)
CONTROLS = (APART, TWO, THREE, ROW)


def _listen(sounds: Array, names: list[str], colour: str) -> None:
    for column, sound, name in zip(st.columns(2), sounds.T, names, strict=True):
        with column:
            chart(figures.waveform(sound, RATE, name, colour), key=name)
            st.audio(wav_bytes(sound, RATE))


def sounds(values: Values) -> None:
    words, figure = passage("""
        A flute and a drum play in one room, and two microphones listen. Each microphone records a
        weighted sum of the two: more of the nearer player, less of the other.

        The players are the **sources**, the microphones are the **sensors**, and the weights make
        up the **mixing matrix** D. Press play: both are in both.
    """)
    with words:
        APART.show()
        st.caption("Weighted sums leave out the delays and echoes of a real room.")
        st.page_link(
            script_of("cocktail_party"),
            label=":primary[Hear what a room changes]",
            query_params={"input": "room"},
        )
    with figure:
        heard = fits.microphones(values["apart"])
        _listen(heard, ["Microphone 1", "Microphone 2"], theme.NEUTRAL)
        st.caption("The flute's long notes and the drum's sharp beats show in both recordings.")

    words, figure = passage("""
        If you knew D, you would invert it. **Independent component analysis**, ICA, does without:
        it finds D from the recordings alone. It knows nothing of flutes or drums, only that the
        sources are *independent*: what one does at an instant says nothing of the other.
    """)
    with figure:
        separated, decibels = fits.separated(values["apart"])
        _listen(separated, ["Found: the flute", "Found: the drum"], theme.RECOVERED)
        rest = f"What remains of the other player is at least {decibels:.0f} dB quieter."
        st.caption(f"Separated just now, from the two recordings above. {rest}")
    with words:
        mathematics(r"""
            With $p$ sensors and $k$ sources, each reading $x \in \mathbb{R}^p$ is
            $$
            x = D\alpha = \alpha_1 d_1 + \dots + \alpha_k d_k \tag{1}
            $$
            where the $\alpha_i$ are independent. The column $d_i$ is called a *component*. Order,
            sign and scale cannot be known, so each $d_i$ has length 1 (Assumption 2.1).
        """)
        predict(
            "The players move to 4° apart, and both microphones sound alike. What does ICA give?",
            ["Two clean sounds, still", "Two muddles"],
            {"apart": 4},
            lambda: (
                int(decibels < CLEAN_DECIBELS),
                f"{rest} With no noise, the smallest difference between the sensors can be enough.",
            ),
        )


def arms(values: Values) -> None:
    words, figure = passage("""
        Forget time, and draw each instant as a dot: sensor 1 across, sensor 2 up. The two arrows
        are the columns of D. **Drag one.**

        PCA finds the axes of the ellipse that fits the cloud. They are always at right angles, so
        as a rule they miss. But this cloud is no ellipse. Its sources are mostly quiet and
        sometimes loud, and a loud one throws a dot far out along its own arrow. ICA looks for those
        **arms**.
    """)
    with figure:
        found = sandbox.show(TWO, SAMPLES, methods=("PCA", "OverICA"), editable=False)

    def outcome() -> Outcome:
        if found is None:
            return None
        if found["OverICA"].silence:
            return 1, (
                "The arms are gone. An ellipse is all that Gaussian sources leave, and countless "
                "pairs of arrows make the same one. ICA needs sources that are not Gaussian."
            )
        return 0, f"By chance, this sample gave {found['OverICA'].recovered} of the arrows."

    with words:
        mathematics(r"""
            For sources of unit variance, the model (1) gives $\operatorname{cov}(x) = DD^\top$,
            which is all that PCA uses. Any rotation $Q$ leaves it alone:
            $$
            (DQ)(DQ)^\top = DD^\top .
            $$
            Arms show in the fourth cumulant (18). For one source that is its kurtosis (19), which
            is zero for a Gaussian.
        """)
        predict(
            "Keep the arrows, but give both sources the Gaussian bell curve. What does ICA find?",
            ["The arrows, as before", "Nothing"],
            {"two": tuple(replace(arrow, distribution="gaussian") for arrow in values["two"])},
            outcome,
        )
        if values["two"][0].distribution == "gaussian":
            st.button(
                "Bring back the arms", on_click=st.session_state.update, kwargs={"two": TWO.default}
            )


def third(values: Values) -> None:
    words, figure = passage("""
        A third player walks in, and there are still two microphones. With more sources than
        sensors, the mixture is **overcomplete**.

        The cloud plainly has three arms, so the answer is in the data. Yet FastICA, the usual
        method, offers two directions, and they need not be any of the three. Click it to see.
    """)
    with figure:
        found = sandbox.show(THREE, SAMPLES, methods=("FastICA", "OverICA"), editable=False)

    stage = found["OverICA"].stage if found else ""
    look_for(
        words,
        "Two sensors are too few for the paper's method, as chapter 6 shows. OverICA's lines here "
        f"come from our refinement (chapter 9){f', by {stage}' if stage else ''}.",
    )

    def outcome() -> Outcome:
        if found is None:
            return None
        ours, theirs = found["OverICA"].recovered, found["FastICA"].recovered
        return int(ours < 3), f"OverICA finds {ours} of the 3, and FastICA {theirs}."

    with words:
        predict(
            "Spread the arrows evenly, so that the cloud's ellipse is a circle and tells nothing. "
            "How many does OverICA find?",
            ["All three, still", "Fewer"],
            {"three": sandbox.spread(30, 90, 150)},
            outcome,
        )

    words, figure = passage("""
        Ordinary ICA looks for an *unmixing matrix*, each of whose rows w turns the sensors into one
        source. A row silences the arrow that it is at right angles to. **Turn w**, and see what is
        left in its output.
    """)
    mixing = PlanarProblem(values["three"], SAMPLES).mixing
    angles = np.radians(np.arange(ROW.high + 1))
    rows = np.c_[np.cos(angles), np.sin(angles)]
    power = (rows @ mixing) ** 2
    shares = power / power.sum(axis=1, keepdims=True).clip(min=1e-12)
    with words:
        ROW.show()
    with figure:
        chart(
            figures.leakage(mixing, rows[values["row"]], shares[values["row"]]),
            "An arrow on the dotted line is silenced, and its bar is at 0 %. One at 100 % would be "
            "a source heard alone.",
        )
    with words:
        mathematics(r"""
            By (1), the output is $w^\top x = \sum_i (w^\top d_i)\,\alpha_i$. To leave one source,
            $w$ must be orthogonal to the other $k-1$ columns. In $\mathbb{R}^p$ that needs
            $k - 1 < p$. For $k > p$, $D$ has no left inverse, so OverICA estimates $D$ itself.
        """)
        predict(
            "At its very best angle, how much of w's output is one source?",
            ["All of it", "Most of it, with the others still audible"],
            {"row": int(shares.max(axis=1).argmax())},
            lambda: (
                int(shares.max() < PURE_SHARE),
                f"At best {shares.max():.0%} of the output is one source. A row in the plane can "
                "silence one direction, never two. We need more room.",
            ),
        )
