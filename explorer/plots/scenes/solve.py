"""One solve, line by line of the reference code."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.plots.playback import frame_steps
from explorer.plots.scenes import tiles
from explorer.plots.scenes.listing import solver_listing
from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import outer
from overica_core.planted.sdp_stage import SdpResult
from overica_core.step_two.deflation import Solve
from overica_core.step_two.fista import Trace
from overica_core.step_two.projection import onto_span

GAP_FLOOR = 1e-8  # where a gap of zero is drawn on the logarithmic axis
SPELLED_OUT = 3  # steps of each of the first rounds get a frame for every line, and the rest one
SPELLED_OUT_ROUNDS = 2
MOST_STEPS = 50  # that get a frame
SLOW_MS, QUICK_MS = 1500, 350


@dataclass(frozen=True)
class Moment:
    """The solver just after one of its lines."""

    step: int
    action: str  # a mark of `solver_listing`
    name: str  # of the matrix that the line made
    matrix: Array
    line: str
    ms: int = SLOW_MS


def solve_scene(
    sdp: SdpResult, solve: Solve, mixing: Array, look: tiles.Scene, overlay: bool = False
) -> tiles.Scene:
    """With `overlay`, plain projected gradient's curves are laid over FISTA's."""
    momenta = [True, False] if overlay else [True]
    traces = [sdp.deflation.replay(solve, sdp.settings, momentum) for momentum in momenta]
    trace, truth = traces[0], sdp.step_one.to_subspace(mixing)
    moments = list(_moments(trace, sdp, solve))
    steps = [moment.step for moment in moments]
    cosines = trace.cosines(truth)
    target = int(cosines[-1].argmax())
    atom = outer(truth[:, target])

    tops = np.linalg.eigh(trace.iterates)[1][..., -1]
    guesses = unit_columns(sdp.step_one.to_data(tops.T)).T
    overlaps = guesses @ mixing[:, target]
    guesses *= np.copysign(1, overlaps)[:, None]
    guesses[0] = 0  # every direction is a top eigenvector of I/p
    degrees = np.degrees(np.arccos(np.abs(overlaps).clip(max=1)))
    matrices = np.array([moment.matrix for moment in moments])
    frames = [
        {
            "stage": "First round" if trace.rounds[moment.step] == 0 else "Restarts",
            "guess": f"Guess: {degrees[moment.step]:.1f}° off" if moment.step else "No guess yet",
            **{name: getattr(moment, name) for name in ("step", "action", "name", "line", "ms")},
        }
        for moment in moments
    ]
    return {
        "look": look,
        "listing": solver_listing(),
        "frames": frames,
        "target": target,
        "truth": tiles.levels(mixing[:, target]),
        "guesses": tiles.levels(guesses[steps]),
        "atom": tiles.levels(atom, np.abs(atom).max()),
        "matrices": tiles.levels(matrices, np.abs(atom).max()),
        "eigenvalues": np.linalg.eigvalsh(matrices)[:, ::-1],
        "cosines": cosines[steps],
        "traces": [
            {
                "objective": each.objective,
                "log_gaps": np.log10(each.gaps.clip(min=GAP_FLOOR)),
                "restarts": each.restarts,
            }
            for each in traces
        ],
    }


def _moments(trace: Trace, sdp: SdpResult, solve: Solve) -> Iterator[Moment]:
    """The trace holds only B, so Y and the step uphill are computed again from it."""
    basis, settings, B = sdp.deflation.basis_of(solve), sdp.settings, trace.iterates
    shown = set(frame_steps(len(B), MOST_STEPS))
    G, Y, z = solve.objective, B[0], 1.0
    yield Moment(0, "start", "B", B[0], "B starts as I/p, which favours no direction.")
    for step in range(1, len(B)):
        round_, place = divmod(step - 1, settings.steps)
        spelled_out = round_ < SPELLED_OUT_ROUNDS and place < SPELLED_OUT
        if place == 0:
            Y, z = B[step - 1], 1.0
            line = "G = u·uᵀ says which way is up. The first u is the solve's start."
            if round_:
                G = outer(np.linalg.eigh(Y)[1][:, -1])
                line = f"Round {round_ + 1}: G is aimed at the guess, and the momentum restarts."
            if spelled_out or step in shown:
                yield Moment(step - 1, "aim", "G", G, line, SLOW_MS if spelled_out else QUICK_MS)

        uphill = onto_span(Y[None], basis)[0] + G / settings.mu
        z_next = 1.0 if settings.solver == "projected-gradient" else (1 + np.sqrt(1 + 4 * z**2)) / 2
        Y = B[step] + (z - 1) / z_next * (B[step] - B[step - 1])
        progress = f"Objective {trace.objective[step]:.3f}, duality gap {trace.gaps[step]:.1e}."
        if spelled_out:
            line = "From the look-ahead point Y, step uphill: toward G by 1/μ, and back into W."
            yield Moment(step - 1, "climb", "uphill", uphill, line)
            line = f"Project: the eigenvalues become non-negative, with sum 1. {progress}"
            yield Moment(step, "project", "B", B[step], line)
            line = "Momentum: Y is B, carried on in the direction that it just moved."
            if z == 1:
                line = "There is no momentum on this step, so the look-ahead point Y is B."
            yield Moment(step, "momentum", "Y", Y, line)
        elif step in shown:
            yield Moment(step, "project", "B", B[step], progress, QUICK_MS)
        z = z_next
        if place == settings.steps - 1 and round_ < SPELLED_OUT_ROUNDS:
            line = "The round ends, and the guess u is B's top eigenvector."
            yield Moment(step, "read", "B", B[step], line)
    out_of_rounds = trace.rounds[-1] + 1 == settings.rounds
    reason = "The rounds are used up." if out_of_rounds else "The guess has stopped moving."
    yield Moment(len(B) - 1, "return", "B", B[-1], f"{reason} {progress}")
