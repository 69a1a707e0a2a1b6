"""Several runs side by side, on the same samples and starts, under one scrubber."""

from collections.abc import Sequence

import numpy as np

from explorer.plots.playback import frame_steps
from explorer.plots.scenes import tiles
from overica_core.algorithm_1 import StepOne
from overica_core.common import Array, unit_columns
from overica_core.common.matching import RECOVERED_COSINE, match
from overica_core.planted.diagnosis import Symptoms
from overica_core.planted.sdp_stage import RACE_TOLERANCE, Race, SdpResult, first_objectives
from overica_core.settings import Settings
from overica_core.step_two import fista
from overica_core.step_two.projection import onto_span

FOLLOWED_STARTS = 12  # in a comparison of μ
MOST_FRAMES = 40
FILM_MS = 14_000
LOG_FLOOR = 1e-8  # where zero is drawn on a logarithmic axis
SOLVERS = {"fista": "FISTA", "projected-gradient": "Plain projected gradient"}


def column_name(kind: str, settings: Settings) -> str:
    if kind == "mu":
        return f"μ = {settings.mu:,.10g}"
    if kind == "solver":
        return SOLVERS[settings.solver]
    return settings.deflation_name.capitalize()


def penalty_scene(results: Sequence[SdpResult], truth: Array, look: tiles.Scene) -> tiles.Scene:
    """Follow the same random starts under each μ: their guesses, B's way, and the duality gap."""
    step_one, basis = results[0].step_one, results[0].deflation.basis
    objectives = first_objectives(step_one, results[0].settings, FOLLOWED_STARTS)
    traces = [[fista.trace(basis, G, result.settings) for G in objectives] for result in results]
    length = max(len(trace.gaps) for column in traces for trace in column)
    steps = frame_steps(length, MOST_FRAMES)
    true = step_one.to_subspace(truth)
    true_distance = float(np.median(fista.distance_from_span(basis, true)))

    columns = []
    for result, column in zip(results, traces, strict=True):
        B = np.stack([_held(trace.iterates, steps) for trace in column], axis=1)  # (F, j, p, p)
        gaps = np.median([_held(trace.gaps, range(length)) for trace in column], axis=0)
        eigenvalues, vectors = np.linalg.eigh(B)
        guesses = _guesses(vectors[..., -1], eigenvalues[..., -1], step_one, truth, look)
        atoms = true.T[guesses.pop("targets")]
        flat = B.reshape(-1, *B.shape[2:])
        outside = np.sum((flat - onto_span(flat, basis)) ** 2, axis=(1, 2)).reshape(B.shape[:2])
        symptoms = Symptoms(float(gaps[-1]), float(np.median(outside[-1])), true_distance)
        last_step = max(len(trace.gaps) for trace in column) - 1
        columns.append(
            {
                "name": column_name("mu", result.settings),
                "recovered": match(truth, result.mixing).recovered,
                "outcome": _outcome(symptoms),
                "overlaps": np.einsum("ji,fjik,jk->fj", atoms, B, atoms),
                "outside": outside,
                "log_gaps": _log(gaps[: last_step + 1]),
                **guesses,
            }
        )
    line = f"Each column solves from the same {FOLLOWED_STARTS} random starts."
    return _scene("mu", look, columns, steps, "Step", line) | {
        "true_outside": true_distance,
        "k": truth.shape[1],
    }


def momentum_scene(
    race: Race, step_one: StepOne, truth: Array, look: tiles.Scene, mu: float
) -> tiles.Scene:
    length = race.shortfalls.shape[1]
    steps = np.unique(np.geomspace(1, length, MOST_FRAMES).round().astype(int)).tolist()
    shown = np.array([0, *steps]).clip(min=1) - 1  # frame 0 is drawn blank
    columns = []
    for i, name in enumerate(SOLVERS.values()):
        needed = race.steps_to_tolerance[i]
        outcome = f"Not within {RACE_TOLERANCE:g} after {length} steps"
        if needed:
            outcome = (
                f"Within {RACE_TOLERANCE:g} of the maximum after {needed} step{'s' * (needed > 1)}"
            )
        directions, strengths = race.directions[i, shown], race.top_eigenvalues[i, shown]
        columns.append(
            {
                "name": name,
                "outcome": outcome,
                "needed": needed,
                "log_shortfalls": _log(race.shortfalls[i]),
                **_guesses(directions, strengths, step_one, truth, look),
            }
        )
    line = f"The same {race.directions.shape[2]} starts at μ = {mu:,g}, each with its G held fixed."
    return _scene("solver", look, columns, [0, *steps], "Step", line) | {
        "tolerance": RACE_TOLERANCE,
        "mu": mu,
    }


def deflation_scene(results: Sequence[SdpResult], truth: Array, look: tiles.Scene) -> tiles.Scene:
    """Each atom takes its seat at the solve that first found it."""
    most = max(result.deflation.n_solves for result in results)
    counts = np.unique(np.linspace(0, most, 3 * MOST_FRAMES).round().astype(int)).tolist()
    columns = [_deflation_column(result, truth, tiles.against_truth(look)) for result in results]
    line = "Each tile appears with the solve that first found it. No atom is polished."
    faces = tiles.faces(tiles.against_truth(look), truth.T)
    return _scene("deflation", look, columns, counts, "Solve", line) | {
        "truth": faces,
        "k": truth.shape[1],
    }


def _deflation_column(result: SdpResult, truth: Array, look: tiles.Scene) -> tiles.Scene:
    deflation, matched = result.deflation, match(truth, result.mixing)
    labels, seats = deflation.labels, np.argsort(matched.order)  # each atom's true component
    # Of a cluster's leader and its repeats, the matching may seat any. The nearest counts as first.
    seen, times, kinds = set(), np.zeros(len(seats), int), [""] * len(seats)
    for i in np.argsort(matched.degrees[seats], kind="stable"):
        atom = deflation.atoms[i]
        if atom.cluster is None:
            n_clustered = sum(each.cluster is not None for each in deflation.atoms)
            times[i], kinds[i] = len(labels) + i - n_clustered + 1, "adaptive"
        elif atom.cluster in seen:
            times[i], kinds[i] = len(labels), "repeat"
        else:
            times[i], kinds[i] = np.flatnonzero(labels == atom.cluster)[0] + 1, "cluster"
            seen.add(atom.cluster)
    order = np.lexsort((np.array(kinds) == "repeat", times))
    atoms = [
        {
            "seat": int(seats[i]),
            "time": int(times[i]),
            "kind": kinds[i],
            "degrees": float(matched.degrees[seats[i]]),
            "recovered": bool(matched.is_recovered[seats[i]]),
            "hits": np.flatnonzero(labels == deflation.atoms[i].cluster) + 1,
        }
        for i in order
    ]
    return {
        "name": column_name("deflation", result.settings),
        "outcome": f"{deflation.n_solves} solves",
        "recovered": matched.recovered,
        "atoms": atoms,
        "faces": tiles.faces(look, matched.aligned.T, truth.T),
    }


def _guesses(
    directions: Array, strengths: Array, step_one: StepOne, truth: Array, look: tiles.Scene
) -> tiles.Scene:
    """Tiles for directions (F, j, p), each scored against the true component nearest to its end."""
    n_frames, count, _ = directions.shape
    guesses = unit_columns(step_one.to_data(directions.reshape(n_frames * count, -1).T)).T
    targets = np.abs(guesses[-count:] @ truth).argmax(axis=1)
    truths = np.tile(truth.T[targets], (n_frames, 1))
    overlaps = np.sum(guesses * truths, axis=1)
    guesses *= np.copysign(1, overlaps)[:, None]
    strengths = strengths.copy()
    strengths[0] = 0  # B = I/p has no top eigenvector to show
    return {
        "faces": tiles.faces(tiles.against_truth(look), guesses, truths),
        "hits": np.abs(overlaps) >= RECOVERED_COSINE,
        "strengths": strengths,
        "targets": targets,
    }


def _outcome(symptoms: Symptoms) -> str:
    place = "outside W" if symptoms.outside else "in W"
    if symptoms.converged:
        return f"Converged, {'but ' * symptoms.outside}{place}"
    return f"Not converged, {place}"


def _scene(
    kind: str,
    look: tiles.Scene,
    columns: list[tiles.Scene],
    counts: Sequence[int],
    unit: str,
    line: str,
) -> tiles.Scene:
    # The first steps change the most, so they get the most time. Every solve counts the same.
    shares = np.ones(len(counts)) if unit == "Solve" else 1 / (4 + np.arange(len(counts)))
    frames = [
        {"stage": f"{unit}s", "count": count, "title": f"{unit} {count}", "ms": min(ms, 1000)}
        for count, ms in zip(counts, FILM_MS * shares / shares.sum(), strict=True)
    ]
    look = tiles.against_truth(look)
    return {"kind": kind, "look": look, "columns": columns, "frames": frames, "line": line}


def _held(values: Array, steps: Sequence[int]) -> Array:
    """A solve that has stopped stays where it is."""
    return np.asarray(values[np.minimum(steps, len(values) - 1)])


def _log(values: Array) -> Array:
    return np.asarray(np.log10(values.clip(min=LOG_FLOOR)))
