"""Chapters 4 and 5: the lift that makes room, and how the data gives away the subspace W."""

import numpy as np

from explorer.fits import planted
from explorer.fits.planar import Arrow, PlanarProblem
from explorer.plots.stages import spectrum
from explorer.views.start import figures, fits
from explorer.views.start.frame import look_for, mathematics, passage, predict
from explorer.widgets import wall
from explorer.widgets.controls import Ladder, Whole
from explorer.widgets.links import Values
from explorer.widgets.page import chart, progress_bar
from overica_core.common.symmetric import atom_vectors, symmetric_dim

TURN = Whole("turn", "Angle of arrow 3 (°)", 130, "Turn it onto another arrow.", low=0, high=180)
SENSORS = Whole("room", "Sensors p", 4, "The directions are drawn at random.", low=2, high=12)
TILT = Whole("tilt", "Favour the dots toward (°)", 15, "The direction of t.", low=0, high=359)
READINGS = Ladder(
    "readings", "Samples n", 100_000, rungs=(2000, 5000, 20_000, 50_000, 100_000, 200_000)
)
CONTROLS = (TURN, SENSORS, TILT, READINGS)


def lift(values: Values) -> None:
    words, figure = passage("""
        Three arrows in a plane are never linearly independent: there is no room. So make room.
        Replace each arrow d by the matrix d·dᵀ, called its **atom**.

        A symmetric 2×2 matrix has three free entries, so the atoms live in three dimensions, and
        there they are independent. Nothing is lost: d is the atom's top eigenvector.
    """)
    arrows = tuple(Arrow(degrees, 1, "") for degrees in (15, 70, values["turn"]))
    mixing = PlanarProblem(arrows, 0).mixing
    with words:
        TURN.show()
    with figure:
        chart(figures.lifted(mixing))
    look_for(
        words,
        f"The arrows span {np.linalg.matrix_rank(mixing)} dimensions, and their atoms span "
        f"{np.linalg.matrix_rank(atom_vectors(mixing))}. Every possible atom is on the ring.",
    )

    words, figure = passage("""
        The same goes for any number of sensors. Let 25 sensors be the pixels of a 5×5 picture: a
        column d is then a picture too. The Lab hides 36 letters in those 25 pixels.
    """)
    with figure:
        letters = planted.LETTERS.problem
        wall.lift(letters.mixing[:, :6], "story atoms", letters.grid)
    look_for(
        words,
        "The first six. Each atom is a 25×25 matrix: which pairs of pixels light up together.",
    )

    words, figure = passage("""
        The room grows with the square of the number of sensors. While there are fewer atoms than
        dimensions, they span a proper subspace, called **W**. It is a fingerprint of the mixture:
        it holds the true atoms and, as a rule, no others.
    """)
    p = values["room"]
    ranks = fits.ranks(p)
    with figure:
        SENSORS.show()
        chart(
            figures.room(ranks),
            "Ranks measured on random directions. The arrows run out of room at p, and their atoms "
            f"only at p(p+1)/2 = {symmetric_dim(p)}.",
        )
    with words:
        mathematics(r"""
            $$
            W = \operatorname{span}\{d_1d_1^\top, \dots, d_kd_k^\top\} \tag{2}
            $$
            The atoms must be linearly independent (Assumption 2.2), so $k$ is at most
            $m = p(p+1)/2$. The method has two steps (Algorithm 1): estimate $W$, then find the
            atoms in it.
        """)
        predict(
            "Four sensors have room for 10 atoms. How many do twelve have room for?",
            ["About 30", "About 80", "About 150"],
            {"room": 12},
            lambda: (
                int(np.abs(np.array([30, 80, 150]) - ranks[1].max()).argmin()),
                f"The atoms' rank climbs to {ranks[1].max()}, where the arrows' stops at "
                f"{ranks[0].max()}.",
            ),
        )


def finding(values: Values) -> None:
    words, figure = passage("""
        We need W without knowing the atoms. The covariance is one matrix in it: the sum of the
        atoms, each weighted by its source's variance.

        For more, **tilt** the cloud: let the dots on one side count for more. The sources stay
        independent, but their variances change. So the new covariance is another mix of the same
        atoms, and enough tilts span W.
    """)
    with words:
        TILT.show()
    tilt = fits.tilted(values["tilt"])
    with figure:
        chart(figures.tilted(tilt))
    look_for(
        words,
        "The ellipse is the tilted covariance. However you tilt, the two atoms explain it: "
        f"here to {tilt.explained:.2%}.",
    )

    words, figure = passage("""
        Back to the 36 letters in 25 pixels, where W has 36 of 325 dimensions. First we **whiten**
        the samples: we stretch the cloud until its covariance is the identity.
        Then we stack many matrices of W and take their singular values. Those of W stand out, and
        the rest is the noise of a finite sample.
    """)
    setup = fits.letters(n=values["readings"])
    k = setup.problem.k
    with figure:
        READINGS.show()
        with progress_bar() as progress:
            step_one = planted.step_one(setup, progress)
        clear = min(step_one.subspace.n_above_noise, k)
        chart(
            spectrum(step_one.subspace, k, 340),
            f"{clear} of the {k} directions of W stand above the noise. Look for a gap at the cut.",
        )
    with words:
        mathematics(r"""
            Weighting each sample by $e^{t^\top x}$ gives the *generalized covariance*, the Hessian
            of $\phi_x(t) = \log \mathbb{E}\, e^{t^\top x}$ (3):
            $$
            \mathcal{C}_x(t) = \nabla^2 \phi_x(t) \tag{4}
            $$
            For independent sources it lies in $W$:
            $$
            \mathcal{C}_x(t) = \sum_i \omega_i(t)\, d_i d_i^\top \tag{8}
            $$
            The spectrum here is that of the fourth cumulant (20), which is how $\mathcal{C}_x$
            bends at $t = 0$. It spans the same $W$ (22).
        """)
        predict(
            "With 2,000 samples in place of 100,000, what becomes of the gap?",
            ["It stays", "It closes"],
            {"readings": 2000},
            lambda: (
                int(clear < k),
                f"{clear} of the {k} directions now stand above the noise. This method is hungry "
                "for samples.",
            ),
        )
