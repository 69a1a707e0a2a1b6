"""Voices in a room: `python -m benchmarks.rooms [rivals] [held_out] [starts] [conditions] [costs]`.

Scores are BSS Eval's SDR in dB, as a mean over a recording's voices. Their number is given.
"""

from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import soundfile

from benchmarks import room_rivals, room_starts
from benchmarks import simulated_rooms as rooms
from benchmarks.costs import cost, in_new_process, peak_bytes, spread
from benchmarks.report import header, row, run_parts
from benchmarks.simulated_rooms import RATE, RoomRecording
from explorer.cli.main import main as overica
from overica_core.common import Array
from overica_core.sound.separation import separate

ROOMS, HELD_OUT = 3, 60
# Microphones, voices and seconds of reverberation.
SIMULATED = (2, 2, 0), (2, 2, 0.3), (3, 3, 0.3), (2, 3, 0.2), (3, 4, 0.2), (3, 4, 0.4)
MIXED_BELOW = 5  # dB: where a listener would say that the voices are still mixed


def rivals() -> None:
    """Each rival runs at the best of its settings, chosen on the row's first recording."""
    names = "FastMNMF2", "AuxIVA", "ILRMA"
    header("Recording", "Plain model", "Room model", *names)
    for title, cases in _rows().items():
        plain = [_score(case, room=False) for case in cases]
        ours = [_score(case) for case in cases]
        row(title, _cell(plain), _cell(ours), *(_rival(name, cases) for name in names))


def held_out() -> None:
    """Rooms that no constant was tuned on."""
    results = pd.DataFrame([_outcome(rooms.varied(seed)) for seed in range(HELD_OUT)])
    header("Voices", "Rooms", "Taken for a room", "Counted rightly", "dB")
    for spare, group in results.groupby(results["spare"].clip(lower=0)):
        title = f"k = p + {spare}" if spare else "k ≤ p"
        row(title, len(group), *group[["in_room", "counted"]].sum(), spread(group["score"], 1))
    header("dB", "Rooms", "Warned of")
    for low, high in (-np.inf, MIXED_BELOW), (MIXED_BELOW, 8), (8, np.inf):
        group = results[results["score"].between(low, high, inclusive="left")]
        row(f"{low} to {high}", len(group), group["warned"].sum())


def starts() -> None:
    """What the first guess at each frequency is worth. All later stages are the same."""
    header("Recording", *room_starts.STARTS, "Seconds for each start")
    for title, cases in _rows().items():
        if cases[0].k > cases[0].mixture.samples.shape[1]:
            runs = np.array([[room_starts.run(c, s) for c in cases] for s in room_starts.STARTS])
            seconds = ", ".join(f"{each:.1f}" for each in np.median(runs[..., 1], axis=1))
            row(title, *map(_cell, runs[..., 0]), seconds)


def conditions() -> None:
    """Three voices in stereo with 0.2 s of reverberation, and one thing changed."""
    header("Change", "Taken for a room", "dB")
    changes: dict[str, Callable[[int], RoomRecording]] = {
        "None": _changed,
        "8 kHz": partial(rooms.standard, 2, 3, 0.2, rate=8000),
        "44.1 kHz": partial(rooms.standard, 2, 3, 0.2, rate=44_100),
        "3 s long": partial(_changed, samples=3 * RATE),
        "Microphones 4 cm apart": partial(_changed, width=0.04),
        "Microphones 1 m apart": partial(_changed, width=1),
        "Crossed cardioids in one place": partial(_changed, width=0.001, facing=(40, 140)),
        "No echo": partial(rooms.standard, 2, 3, 0),
        "Reverberation 0.5 s": partial(rooms.standard, 2, 3, 0.5),
        "Reverberation 0.8 s": partial(rooms.standard, 2, 3, 0.8),
        "Five voices": partial(rooms.standard, 2, 5, 0.2),
    }
    for title, make in changes.items():
        cases = [make(seed) for seed in range(ROOMS)]
        found = [separate(case.mixture, case.k) for case in cases]
        scores = [case.score(one.sources) for case, one in zip(cases, found, strict=True)]
        row(title, f"{sum(one.in_room for one in found)} of {ROOMS}", _cell(scores))


def costs() -> None:
    case = rooms.live("four_voices")
    header("Four voices in stereo, 10 s at 16 kHz", "CPU seconds", "Ours over this")
    ours = cost(lambda: separate(case.mixture, 4))[1]
    row("Room model", ours, "")
    fastmnmf2 = room_rivals.settings("FastMNMF2", overcomplete=False)["2048, 2 patterns"]
    theirs = cost(lambda: fastmnmf2(case.mixture.samples, 4))[1]
    row("FastMNMF2, with 2 patterns", theirs, ours / theirs)

    header("Five minutes", "Share of its length", "Peak memory (MB)", "dB of each 10 s")
    for rate in RATE, 44_100:
        with TemporaryDirectory() as name:
            case = rooms.conversation(300, rate)
            samples = case.mixture.samples / np.abs(case.mixture.samples).max()
            soundfile.write(path := Path(name) / "talk.flac", samples, rate)
            seconds, peak = in_new_process(_run, ["separate", str(path), "-o", name])
            outputs = sorted(Path(name).glob("source_*.wav"))
            found = np.column_stack([soundfile.read(each, dtype="float32")[0] for each in outputs])
        scores = case.scores_over_time(found, 10)
        row(f"{rate} Hz", seconds / 300, round(peak / 1e6), spread(scores, 1))


def _rows() -> dict[str, list[RoomRecording]]:
    cases = {
        "Live, 2 in 2": [rooms.live("two_voices")],
        "Live, 4 in 2": [rooms.live("four_voices")],
    }
    for p, k, seconds in SIMULATED:
        cases[f"{k} in {p}, {seconds} s"] = [rooms.standard(p, k, seconds, s) for s in range(ROOMS)]
    cases["2 instruments in 2, 0.2 s"] = [rooms.duet(seed) for seed in range(ROOMS)]
    return cases


def _score(case: RoomRecording, room: bool = True) -> float:
    return case.score(separate(case.mixture, case.k, room=room).sources)


def _rival(name: str, cases: list[RoomRecording]) -> str:
    first, *others = cases
    overcomplete = first.k > first.mixture.samples.shape[1]
    if overcomplete and name != "FastMNMF2":
        return ""
    methods = room_rivals.settings(name, overcomplete)
    tried = {key: first.score(run(first.mixture.samples, first.k)) for key, run in methods.items()}
    best = max(tried, key=tried.__getitem__)
    scores = [case.score(methods[best](case.mixture.samples, case.k)) for case in others]
    return f"{_cell([tried[best], *scores])} at {best}"


def _outcome(case: RoomRecording) -> dict[str, float]:
    found = separate(case.mixture, case.k)
    # A count that differs from the k given is remarked on.
    miscounted = any("stood out" in note or "stand out" in note for note in found.notes)
    return {
        "spare": case.k - case.mixture.samples.shape[1],
        "score": case.score(found.sources),
        "in_room": found.in_room,
        "counted": found.in_room and not miscounted,
        "warned": found.still_mixed,
    }


def _changed(
    seed: int, samples: int | None = None, width: float = 0.2, facing: tuple[int, int] | None = None
) -> RoomRecording:
    rng = np.random.default_rng([rooms.FIRST_SEED + seed, 2, 3])
    room = replace(rooms.room_around(2, 3, 0.2, rng, width), facing=facing)
    return rooms.recorded(room, rooms.speakers("SiSEC", 3, rng)[:samples], RATE, rng)


def _run(command: list[str]) -> tuple[float, int]:
    with redirect_stdout(None), redirect_stderr(StringIO()):
        return cost(lambda: overica(command))[1], peak_bytes()


def _cell(scores: list[float] | Array) -> str:
    return spread(scores, 1) if len(scores) > 1 else f"{scores[0]:.1f}"


if __name__ == "__main__":
    run_parts(__doc__, rivals, held_out, starts, conditions, costs)
