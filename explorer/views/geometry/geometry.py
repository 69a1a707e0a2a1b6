"""Why does a linear objective land on an atom, and when does it not?"""

from dataclasses import replace

import streamlit as st

from explorer.fits import planted
from explorer.plots.scenes.geometry import atom_name, ellipsoid_scene
from explorer.views.geometry.figures import destination_map
from explorer.widgets import feasible_set as geometry
from explorer.widgets import lab_controls, lab_sidebar
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Choice, Whole, labelled
from explorer.widgets.lab_controls import MU, SEED
from explorer.widgets.links import bind
from explorer.widgets.page import chart, progress_bar
from overica_core.planted.geometry import FeasibleSet, heading
from overica_core.planted.mixing import MIXING_KINDS
from overica_core.planted.problem import Problem
from overica_core.settings import Settings

SHAPES = {
    "triangle": (
        3,
        3,
        "With k ≤ p the set is a simplex. It has nothing but corners to offer, so every G ends "
        "on an atom.",
    ),
    "pillow": (
        3,
        4,
        "With k > p the set bulges between its corners. A corner still wins for a whole cone of "
        "objectives, but some G now end on the bulge.",
    ),
    "disc": (
        2,
        3,
        "At k = m the bulge has swallowed the corners. Every point of the rim is rank one, and "
        "nothing marks out the atoms.",
    ),
}
SHAPE = Choice(
    "shape",
    "Mixture",
    "pillow",
    "Go down the list to see the corners disappear as k grows against p.",
    options={name: f"p = {p}, k = {k}: a {name}" for name, (p, k, _) in SHAPES.items()},
    widget="radio",
)
AZIMUTH = Whole(
    "set-azimuth",
    "Turn G: azimuth (°)",
    40,
    "Where the set has corners, the optimum stays on one for a while, and then moves on.",
    linked_as="azimuth",
    low=0,
    high=360,
)
ELEVATION = Whole(
    "set-elevation",
    "Turn G: elevation (°)",
    20,
    "Only the solid set has an up and a down.",
    linked_as="elevation",
    low=-90,
    high=90,
)
MAP = Choice(
    "map",
    "Colour the directions by",
    "exact",
    "Restarts rescue many of the objectives that the exact program loses.",
    options={"exact": "The exact program", "fista": "FISTA with restarts"},
    widget="radio",
)

MIXING = replace(
    lab_controls.MIXING,
    key="geometry-mixing",  # not the Lab's, which may be letters
    linked_as="mixing",
    options=labelled(*MIXING_KINDS),
    help="Pruned matrices have no unusually close pair of columns. Sparse ones are half zeros.",
)

opening = {AZIMUTH.key: geometry.AZIMUTH, ELEVATION.key: geometry.ELEVATION}
values = bind((SHAPE, AZIMUTH, ELEVATION, MU, MAP, MIXING, SEED), opening=opening)
p, k, lesson = SHAPES[values["shape"]]
with st.sidebar:
    SHAPE.show()
    AZIMUTH.show()
    ELEVATION.show(disabled=k < 4)
    MU.show()
    MAP.show()
    MIXING.show(disabled=p == 2)  # no sparse 2×3 matrix has independent atoms
    SEED.show()
    lab_sidebar.new_mixture_button()

problem = Problem(p, k, mixing_kind=values[MIXING.key] if p > 2 else "normal", seed=values["seed"])
settings = Settings(mu=values["mu"], steps=10, rounds=100)
angles = values[AZIMUTH.key], values[ELEVATION.key] * (k == 4)

heading_slot = st.container()
picture, words = st.columns([2.4, 1])
with picture:
    atom = geometry.show(problem, settings, "set")
heading_slot.title(f"This G leads to {atom_name(atom)}", anchor=False)
with words:
    st.markdown(
        "The blue set holds every matrix B that the solver may answer with. On its edge lie the "
        "right answers: an **atom** d·dᵀ for each hidden source. The solver picks a direction G, "
        "and goes as far that way as the set allows.\n\n"
        f"**Drag G**, and watch where it ends.{' Drag the set to turn it.' if k == 4 else ''}"
        f"\n\n{lesson}"
    )
    st.latex(
        r"\begin{gathered} \max_B\ \langle G, B\rangle \\ B \in W,\ \operatorname{tr} B = 1,\ "
        r"B \succeq 0 \end{gathered}"
    )
    st.caption(
        "The ring is the optimum, where a plane pushed along G last touches the set. "
        f"FISTA lets B leave W, so its purple path is a shadow on the set's {k - 1} dimensions. A "
        "larger μ keeps B nearer, in shorter steps. Each restart aims G at B's own best guess."
    )

left, right = st.columns(2)
with right:
    st.subheader("The proof is an ellipsoid", anchor=False)
    Y = FeasibleSet(problem.mixing).ellipsoid(heading(*angles, k - 1))
    mount("views/geometry/ellipsoid", "ellipsoid", ellipsoid_scene(Y, problem.mixing))
    st.caption(
        "The dual solution is an ellipsoid through every ±dᵢ. The more components there are, the "
        "less freedom is left to fit one that favours an atom."
    )
with left:
    st.subheader("Where each G leads", anchor=False)
    with progress_bar() as progress:
        grid = planted.destinations(
            problem, settings if values["map"] == "fista" else None, progress
        )
    chart(
        destination_map(*grid, angles),
        "Grey objectives lead to no atom. The paper conjectures that with many sensors grey takes "
        "over near k = p²/4.",
    )
