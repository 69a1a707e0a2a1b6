"""Guided lessons. Each claim here is a test in tests/explorer/widgets/test_lessons.py."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Lesson:
    title: str
    text: str  # what to look at, what to change, what will happen
    values: dict[str, Any]  # of the Lab's controls, where they differ from its defaults
    moves: dict[str, dict[str, Any]]  # the changes that the text asks for, by their buttons
    question: str = ""  # what the lesson asks, before it gives anything away
    start: str = "Start"  # the name of its first run


LETTERS = {"p": 25, "k": 36, "mixing": "letters"}
LESSONS = {
    "overcomplete": Lesson(
        "More sources than sensors",
        "Six sensors hear nine sources, so no matrix can unmix them, and complete ICA could name "
        "six at most. In the Lab each pair is a true component above the one found. Go up to 12 "
        "sensors and 30 sources: nearly all are still recovered.",
        {"p": 6, "k": 9, "sources": ["sparse"], "mixing": "pruned", "view": "atoms"},
        {"12 sensors, 30 sources": {"p": 12, "k": 30}},
        "Six sensors can unmix at most six sources. Can they still identify nine? And can "
        "twelve identify thirty?",
        "6 sensors, 9 sources",
    ),
    "fista": Lesson(
        "What momentum buys",
        "Both solvers start from B = I/p and take steps of the same length. FISTA's momentum "
        "brings it to the tolerance in under half the steps that plain projected gradient needs. "
        "At μ = 5 the steps are long, and momentum has little to add.",
        LETTERS | {"mu": 100, "view": "compare", "compare": "solver"},
        {"μ = 5": {"mu": 5}, "One solve, beside its code": {"view": "solver", "plain": True}},
        "FISTA is projected gradient with momentum. What does the momentum buy?",
        "μ = 100",
    ),
    "mu": Lesson(
        "μ too small and too large",
        "At μ = 0.05, leaving W costs so little that B converges at once to a blend of letters "
        "outside it. At 1,000, B stays in W, but its steps are too short to arrive. At 5 it does "
        "both, and the SDP recovers nearly every letter.",
        LETTERS | {"view": "compare", "compare": "mu", "mus": [0.05, 5, 1000]},
        {"Nearer values": {"mus": [0.2, 1, 20, 100]}},
        "μ is the price that the solver pays for leaving W, the subspace that the data gives. Is "
        "more always better?",
        "0.05, 5 and 1,000",
    ),
    "deflation": Lesson(
        "Three deflations, one problem",
        "W is exact here, so every error is the deflation's. With two starts for each atom, "
        "clustering finds some letters many times and others never. Adaptive deflation needs one "
        "solve for each, but its error grows from atom to atom. Semi-adaptive deflation clusters "
        "first, leaves only a few to find adaptively, and recovers the most.",
        LETTERS | {"p": 20, "k": 48, "n": None, "view": "compare", "compare": "deflation"},
        {"1 start for each atom": {"compared_starts": 1}, "10 starts": {"compared_starts": 10}},
        "One solve finds one component. Does it matter how the solves are organized to find "
        "them all?",
        "2 starts for each atom",
    ),
    "transition": Lesson(
        "Crossing p²/4",
        "With n = ∞ the subspace is exact, and at k = 20, below p²/4 = 25, the SDP "
        "finds every atom. Many restarts carry it some way further, but at k = 48 it finds almost "
        "none. Refinement uses the whole cumulant, not only its span, and recovers nearly all.",
        {"p": 10, "k": 20, "n": None, "view": "atoms", "stage": "sdp"},
        {"k = 33": {"k": 33}, "k = 48": {"k": 48}},
        "The paper conjectures, but does not prove, that a solve lands on an atom up to k = p²/4. "
        "That is 25 for these ten sensors. What happens past it, with perfect data?",
        "k = 20",
    ),
    "samples": Lesson(
        "Too few samples",
        "With 200,000 samples, about 30 values stand above the noise floor and the cut falls in a "
        "gap. Go down to 5,000: the floor rises over a third of them or more, the gap closes, and "
        "hardly a component is recovered.",
        {"n": 200_000, "view": "subspace"},
        {"n = 5,000": {"n": 5000}},
        "The method reads faint patterns in the samples. How many does it need?",
        "n = 200,000",
    ),
    "gaussian": Lesson(
        "Gaussian sources",
        "Laplace sources leave a clear mark on the spectrum. Make them Gaussian and the spectrum "
        "sinks to its noise floor, and nothing is recovered. Ten times the samples do not help, "
        "because there is nothing to find.",
        {"view": "subspace"},
        {
            "Gaussian": {"sources": ["gaussian"]},
            "Gaussian, n = 1,000,000": {"sources": ["gaussian"], "n": 1_000_000},
        },
        "ICA lives on the ways in which sources differ from a bell curve. What if they do not?",
        "Laplace",
    ),
    "symmetric": Lesson(
        "Why symmetric sources defeat the method as published",
        "The published estimator mostly measures skewness, so on skewed sources it recovers "
        "nearly all. Uniform sources are symmetric, and it recovers almost none. Taking each "
        "covariance at +t and −t, on whitened data, cancels the odd noise and brings most back.",
        {"sources": ["skewed"], "subspace": "published", "view": "atoms", "stage": "sdp"},
        {
            "Uniform sources": {"sources": ["uniform"]},
            "Uniform, at +t and −t": {"sources": ["uniform"], "subspace": "gencov"},
        },
        "The paper's estimator works on lopsided sources. Does it work on symmetric ones?",
        "Skewed sources",
    ),
}
