"""The whole algorithm as frames of tiles. Every frame holds iterates of the run itself.

The truth only orders, signs and scores the tiles, after the fact.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter

import numpy as np

from explorer.figures.playback import frame_steps, paces
from explorer.figures.scenes import tiles
from overica_core.common import Array, unit_columns
from overica_core.common.matching import RECOVERED_COSINE, match
from overica_core.pipeline import Result
from overica_core.step_two.deflation import Deflation, Solve

MOST_FRAMES = 24  # of one stage; a longer one skips some of its later steps
MOST_HUNT_FRAMES = 120  # shared by the hunts, which keep two each however many there are
READ_MS = 2200  # for a frame that brings a new sentence


@dataclass(frozen=True)
class Frame:
    stage: str
    line: str
    room: int  # places in the layout
    seated: bool  # whether place i is that of true component i
    recovered: int
    ids: Array  # (j,): each tile's solve, counted from 1; negative if a later stage added it
    places: Array  # (j,)
    directions: Array  # (j, p)
    targets: Array  # (j,): the true component that each is scored against
    states: Array  # (j,)
    degrees: Array  # (j,): from the truth
    piles: Array  # (j,): how many starts lie under each tile
    ms: float = READ_MS

    @property
    def values(self) -> Array:
        return tiles.levels(self.directions)


def numbered_solves(deflation: Deflation) -> list[Solve]:
    """The atoms' solves in the order found, and then the starts that were not kept."""
    solves = [atom.solve for atom in deflation.atoms] + deflation.starts
    return list({id(solve): solve for solve in solves}.values())


class Film:
    def __init__(
        self, truth: Array | None, result: Result, later: Sequence[tuple[str, Array]]
    ) -> None:
        """`later` holds the name and the iterates (p, j) of the stages after the SDP.

        With no `truth`, the run's own answer orders the tiles, and nothing is scored.
        """
        self.scored = truth is not None
        truth = unit_columns(result.mixing if truth is None else truth)
        self.truth, self.result, self.deflation = truth, result, result.deflation
        self.numbers = {id(s): i for i, s in enumerate(numbered_solves(self.deflation), start=1)}
        ends = unit_columns(result.step_one.to_data(self.deflation.directions))
        self.ends = (ends * tiles.signs(truth, ends)).T
        self.seats = {atom: seat for seat, atom in enumerate(match(truth, ends).order) if atom >= 0}
        stages = [self._starts(), self._hunts(), self._refinements(later)]
        searched = [frame for stage in stages for frame in _paced(list(stage))]
        self.frames = [*searched, self._ending(searched[-1].stage)]

    def _starts(self) -> Iterator[Frame]:
        starts, labels = self.deflation.starts, self.deflation.labels
        if not starts:
            return
        exact = self.result.settings.solver == "exact"
        stage, count = "Exact solves" if exact else "FISTA", len(starts)
        ids, paths = self._ids(starts), [self._path(start) for start in starts]
        for step in frame_steps(max(map(len, paths)), MOST_FRAMES):
            moving = sum(len(path) > step + 1 for path in paths)
            line = (
                f"{count} searches start blank. No guess is better than another yet, so each "
                "shows noise."
                if step == 0
                else "The exact program takes each guess straight to its optimum."
                if exact
                else f"FISTA, step {step}: every guess slides toward a component that the data "
                f"supports. {moving} of {count} are still moving."
            )
            yield self._frame(stage, line, ids, _at(paths, step), np.arange(count), count)

        ends = _at(paths, max(map(len, paths)))
        nearest = np.abs(ends[np.unique(labels, return_index=True)[1]] @ self.truth).argmax(axis=1)
        places = np.argsort(np.argsort(nearest, kind="stable"))[labels]
        line = f"Guesses that ended alike gather: {count} guesses make {len(nearest)} clusters."
        piles = np.bincount(labels)[labels]
        yield self._frame("Clustering", line, ids, ends, places, len(nearest), piles)

        kept = [i for i, atom in enumerate(self.deflation.atoms) if atom.cluster is not None]
        clusters = [self.deflation.atoms[i].cluster for i in kept]
        missing = len(self.deflation.atoms) - len(set(clusters))
        line = "Each cluster keeps its best guess"
        dropped = len(nearest) - len(set(clusters))
        line += f", except {dropped} that fit the data less well." if dropped else "."
        if missing:
            line += f" That leaves {missing} to find."
        frame = self._seated("Clustering", line, {i: self.ends[i] for i in kept})
        seated = [cluster for i, cluster in zip(kept, clusters, strict=True) if i in self.seats]
        yield replace(frame, piles=np.bincount(labels)[np.array(seated, int)])

    def _hunts(self) -> Iterator[Frame]:
        atoms = self.deflation.atoms
        found = {i: self.ends[i] for i, atom in enumerate(atoms) if atom.cluster is not None}
        hunted = [
            ((atom.solve.hunt or atom.solve).n_deflated, i)
            for i, atom in enumerate(atoms)
            if atom.cluster is None and i in self.seats
        ]
        batches = [[i for _, i in batch] for _, batch in groupby(hunted, itemgetter(0))]
        for batch in batches:
            paths = [self._path(atoms[i].solve) for i in batch]
            line = f"Deflation takes the {len(found)} found out of the search, and hunts "
            line += "in what is left."
            if not found:
                line = "Deflation hunts for one component at a time, each from a random guess."
            most = min(max(MOST_HUNT_FRAMES // len(batches), 2), MOST_FRAMES // 2)
            for step in frame_steps(max(map(len, paths)), most):
                now = dict(zip(batch, _at(paths, step), strict=True))
                frame = self._seated("Deflation", line, found | now)
                frame.states[len(found.keys() & self.seats.keys()) :] = tiles.HUNTING
                yield frame
            found |= {i: self.ends[i] for i in batch}

    def _refinements(self, later: Sequence[tuple[str, Array]]) -> Iterator[Frame]:
        stages = [list(group) for _, group in groupby(later, itemgetter(0))]
        for iterates in stages:
            for step in frame_steps(len(iterates), max(MOST_FRAMES // (1 + len(stages)), 2)):
                name, mixing = iterates[step]
                frame = self._matched("Refinement", "", mixing)
                line = f"{name}: all are adjusted together."
                if self.scored:
                    line += f" The mean error is {frame.degrees.mean():.1f}°."
                yield replace(frame, line=line)

    def _ending(self, stage: str) -> Frame:
        frame = self._matched(stage, "", self.result.mixing)
        if not self.scored:
            return replace(frame, line=f"Done, by {self.result.stage}.")
        misses = frame.room - frame.recovered
        line = f"Done, by {self.result.stage}. " + (
            f"{misses} of them {'is' if misses == 1 else 'are'} more than 8° from the truth."
            if misses
            else "All are within 8° of the truth, which the fit never saw."
        )
        return replace(frame, line=line, states=tiles.outcomes(frame.states == tiles.RECOVERED))

    def _path(self, solve: Solve) -> Array:
        """(T, p) in the data's coordinates, from the blank start on, with no flips of sign."""
        legs = [leg for leg in (solve.hunt, solve) if leg]
        walked = [leg.direction if leg.path is None else leg.path for leg in legs]
        blank = tiles.blank_guess(len(solve.direction), self.numbers[id(solve)])
        steps = np.vstack([blank, *walked])
        path = unit_columns(self.result.step_one.to_data(steps.T)).T
        path[1:] *= np.cumprod(np.copysign(1, np.sum(path[1:] * path[:-1], axis=1)))[:, None]
        return np.asarray(path * tiles.signs(self.truth, path[-1:].T))

    def _ids(self, solves: Sequence[Solve]) -> Array:
        return np.array([self.numbers[id(solve)] for solve in solves])

    def _seated(self, stage: str, line: str, atoms: dict[int, Array]) -> Frame:
        """An atom beyond the number of true components has no seat, and is left out."""
        atoms = {i: direction for i, direction in atoms.items() if i in self.seats}
        ids = self._ids([self.deflation.atoms[i].solve for i in atoms])
        seats = np.array([self.seats[i] for i in atoms], int)
        directions = np.reshape(list(atoms.values()), (-1, len(self.truth)))
        return self._frame(stage, line, ids, directions, seats)

    def _matched(self, stage: str, line: str, mixing: Array) -> Frame:
        matched = match(self.truth, mixing)
        seats = np.flatnonzero(matched.order >= 0)
        owners = {seat: atom + 1 for atom, seat in self.seats.items()}
        ids = np.array([owners.get(seat, -1 - seat) for seat in seats.tolist()])
        return self._frame(stage, line, ids, matched.aligned.T[seats], seats)

    def _frame(
        self,
        stage: str,
        line: str,
        ids: Array,
        directions: Array,
        places: Array,
        room: int | None = None,
        piles: Array | None = None,
    ) -> Frame:
        """With no `room`, the places are the true components' seats."""
        cosines = np.abs(directions @ self.truth).clip(max=1)
        targets = cosines.argmax(axis=1) if room else places
        cosines = cosines[np.arange(len(ids)), targets]
        hit = (cosines >= RECOVERED_COSINE) & self.scored
        return Frame(
            stage,
            line,
            room or self.truth.shape[1],
            not room,
            len(set(targets[hit])),
            ids,
            places,
            directions.astype(np.float32),
            targets,
            np.where(hit, tiles.RECOVERED, tiles.PLAIN).astype(np.int8),
            np.degrees(np.arccos(cosines)),
            np.ones(len(ids), np.int8) if piles is None else piles,
        )


def _at(paths: Sequence[Array], step: int) -> Array:
    return np.array([path[min(step, len(path) - 1)] for path in paths])


def _paced(frames: list[Frame]) -> list[Frame]:
    """Time the frames by how far their tiles change. Those with a new sentence keep their time."""
    moves, values = {}, [frame.values.astype(float) for frame in frames]
    for i in range(1, len(frames)):
        before, after = frames[i - 1], frames[i]
        if after.stage != "Clustering":
            _, old, new = np.intersect1d(before.ids, after.ids, return_indices=True)
            moved = np.linalg.norm(values[i][new] - values[i - 1][old])
            moves[i] = moved + tiles.FULL * (len(after.ids) - len(new))  # or came in
    times = dict(zip(moves, paces(np.array(list(moves.values()))), strict=True))
    return [replace(frame, ms=times.get(i, frame.ms)) for i, frame in enumerate(frames)]
