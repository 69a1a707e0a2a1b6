"""The controls that make up a planted problem and its solver, with their limits and help."""

from explorer.widgets.controls import Choice, Choices, Drawing, Ladder, Toggle, Whole, labelled
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.letters import CHARACTERS, PIXELS
from overica_core.planted.mixing import PLANTED_KINDS
from overica_core.planted.problem import Problem
from overica_core.settings import DEFLATIONS, Settings

EXACT_MAX_P, EXACT_MAX_K = 15, 50

P = Whole(
    "p",
    "Sensors p",
    Problem.p,
    "How many numbers each sample has: with letters, its pixels. Try 2 to see the components as "
    "lines in a plane.",
    low=2,
    high=30,
)
K = Whole(
    "k",
    "Sources k",
    Problem.k,
    "How many signals were mixed. The SDP needs fewer than p(p+1)/2, and refinement can go "
    "further with few sensors. Push k well past p²/4, and watch the SDP fail.",
    low=1,
    high=120,
    restored=True,
)
SOURCES = Choices(
    "sources",
    "Source distributions",
    list(Problem.sources),
    "Several are dealt to the sources in turn. Uniform is hard, sparse is easy, Gaussian is "
    "impossible.",
    options=labelled(*DISTRIBUTIONS),
)
MU = Ladder(
    "mu",
    "Penalty μ",
    Settings.mu,
    "The price of leaving the subspace W. Too small, and the guesses end outside it; too large, "
    "and each step is tiny. Try both ends, or the Compare tab.",
    rungs=(
        0.01,
        0.02,
        0.05,
        0.1,
        0.2,
        0.5,
        1,
        2,
        5,
        10,
        20,
        50,
        100,
        200,
        500,
        1000,
        2000,
        5000,
        10_000,
    ),
    whole=False,
)
DEFLATION = Choice(
    "deflation",
    "Deflation",
    Settings.deflation,
    "How one atom becomes k: cluster many random starts, remove each atom as it is found, or "
    "cluster first and then find the rest. The Compare tab shows how they differ.",
    options=labelled(*DEFLATIONS),
    widget="radio",
    restored=True,
)
N = Ladder(
    "n",
    "Samples n",
    Problem.n,
    "∞ gives the exact cumulants, so only the algorithm can fail. Try 5,000.",
    rungs=(
        100,
        300,
        1000,
        2000,
        5000,
        10_000,
        20_000,
        50_000,
        100_000,
        200_000,
        500_000,
        1_000_000,
    ),
    none=("inf", "∞"),
)
MIXING = Choice(
    "mixing",
    "Mixing matrix",
    Problem.mixing_kind,
    "What is hidden. Letters are pictures, with a sensor for each pixel. The others are random: "
    "pruned ones have no unusually close pair of components, and sparse ones are half zeros.",
    options=labelled(*PLANTED_KINDS),
    restored=True,
)
DRAWING = Drawing("drawing", "Your drawing", "", restored=True)
NOISE = Ladder(
    "noise",
    "Sensor signal to noise (dB)",
    None,
    "Gaussian noise on every sensor. At 0 dB it is as strong as the signal.",
    rungs=(-10, -5, 0, 5, 10, 15, 20, 30, 40),
    none=("none", "no noise"),
    whole=False,
)
ESTIMATOR = Choice(
    "subspace",
    "Step I estimator",
    Settings.subspace,
    "Automatic is the fourth cumulant, joined by the third where the data is skewed. Try the "
    "published one on uniform sources. At n = ∞ all are exact.",
    options={
        "auto": "Automatic",
        "cumulant": "Fourth cumulant",
        "gencov": "Generalized covariances",
        "published": "As published",
    },
)
S = Ladder(
    "s",
    "Generalized covariances s",
    None,
    "How many matrices span W. It must be at least k, and the cumulant does not use it.",
    rungs=(1, 5, 10, 20, 30, 50, 100, 200, 300, 500, 1000, 2000),
    none=("auto", "10·k"),
    restored=True,
)
SOLVER = Choice(
    "solver",
    "Step II solver",
    Settings.solver,
    "The exact program has no μ and works with clustering only. It is offered up to p = "
    f"{EXACT_MAX_P} and k = {EXACT_MAX_K}.",
    options={
        "fista": "FISTA on the relaxation",
        "projected-gradient": "Plain projected gradient",
        "exact": "Exact program",
    },
    restored=True,
)
STARTS = Ladder(
    "starts",
    "Random starts for each atom",
    None,
    "How many solves are clustered, over k. Automatic is 5 for clustering, and 1.5 for "
    "semi-adaptive deflation. Try 1.",
    rungs=(1, 1.5, 2, 3, 5, 10),
    none=("auto", "automatic"),
    whole=False,
)
POLISH = Toggle(
    "polish",
    "Polish adaptive atoms",
    True,
    "Our addition to the paper: each atom found adaptively is solved again on the whole of W.",
)
STEPS = Whole(
    "steps",
    "FISTA steps a round",
    Settings.steps,
    "Longer rounds show what momentum buys. Try 30, with μ = 50.",
    low=1,
    high=40,
)
ROUNDS = Whole(
    "rounds",
    "Rounds, at most",
    Settings.rounds,
    "After each round G is replaced by the best rank-one guess. Try 1.",
    low=1,
    high=60,
)
SEED = Whole(
    "seed",
    "Seed",
    0,
    "Fixes the mixture, the samples and the random starts.",
    low=0,
    high=999_999,
    typed=True,
)

CONTROLS = (
    P,
    K,
    SOURCES,
    MU,
    DEFLATION,
    N,
    MIXING,
    DRAWING,
    NOISE,
    ESTIMATOR,
    S,
    SOLVER,
    STEPS,
    ROUNDS,
    SEED,
)
DEFLATION_OPTIONS = (STARTS, POLISH)  # the Lab's alone: a sweep takes its deflations by name
OPENING = {"p": PIXELS, "k": CHARACTERS, "mixing": "letters"}
