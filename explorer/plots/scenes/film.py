"""The whole algorithm as frames of tiles. Every frame holds iterates of the run itself.

The truth only orders, signs and scores the tiles, after the fact.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

import numpy as np

from explorer.plots.playback import frame_steps
from explorer.plots.scenes import tiles
from explorer.plots.scenes.frames import Frame, paced
from overica_core.common import Array, unit_columns
from overica_core.common.matching import RECOVERED_COSINE, match
from overica_core.common.symmetric import symmetric_dim
from overica_core.estimator.fit_record import FitRecord
from overica_core.pipeline import Result
from overica_core.planted.sdp_stage import SdpResult
from overica_core.step_two.deflation import Deflation, Solve
from overica_core.step_two.strategies import CUSTOM

THE_PAPERS = ("clustering", "adaptive", "semi-adaptive")  # deflations whose steps are known
SOLVER_NAMES = {"fista": "FISTA", "projected-gradient": "Gradient steps", "exact": "Exact solves"}
MOST_FRAMES = 24  # of one stage; a longer one skips some of its later steps
MOST_ADAPTIVE_FRAMES = 120  # shared by the adaptive solves, which keep two each at least


def numbered_solves(deflation: Deflation) -> list[Solve]:
    """The atoms' solves in the order found, and then the starts that were not kept."""
    solves = [atom.solve for atom in deflation.atoms] + deflation.starts
    return list({id(solve): solve for solve in solves}.values())


class Film:
    def __init__(
        self,
        truth: Array | None,
        result: Result | SdpResult | FitRecord,
        later: Sequence[tuple[str, Array]] = (),
        from_sdp: bool = False,
    ) -> None:
        """`later` holds the name and the iterates (p, j) of the stages after the SDP.

        With no `truth`, the run's own answer orders the tiles, and nothing is scored. With
        `from_sdp`, the film begins at the SDP's answer.
        """
        self.scored = truth is not None
        truth = unit_columns(result.mixing if truth is None else truth)
        self.truth, self.result, self.deflation = truth, result, result.deflation
        self.numbers = {id(s): i for i, s in enumerate(numbered_solves(self.deflation), start=1)}
        ends = unit_columns(result.step_one.to_data(self.deflation.directions))
        self.ends = (ends * tiles.signs(truth, ends)).T
        self.seats = {atom: seat for seat, atom in enumerate(match(truth, ends).order) if atom >= 0}
        name = result.settings.deflation_name
        self.custom = None if name in THE_PAPERS else name.removeprefix(CUSTOM)
        started = set(map(id, self.deflation.starts))
        self.kept = [i for i, atom in enumerate(self.deflation.atoms) if id(atom.solve) in started]
        stages = [self._handover()] if from_sdp else [self._starts(), self._further_solves()]
        stages.append(self._refinements(later))
        searched = [frame for stage in stages for frame in paced(list(stage))]
        self.frames = [*searched, self._ending(searched[-1].stage)]

    def _starts(self) -> Iterator[Frame]:
        starts = self.deflation.starts
        if not starts:
            return
        solver, count = self.result.settings.solver, len(starts)
        stage = SOLVER_NAMES[solver]
        ids, paths = self._ids(starts), [self._path(start) for start in starts]
        aims = np.linalg.eigh([start.objective for start in starts])[1][..., -1]
        aims = unit_columns(self.result.step_one.to_data(aims.T)).T
        for step in frame_steps(max(map(len, paths)), MOST_FRAMES):
            guesses = _at(paths, step)
            if step == 0:
                line = (
                    f"{count} solves start blank, drawn here as noise. Each has its own random G."
                )
            elif solver == "exact":
                line = "The exact program takes each guess straight to its optimum."
            else:
                cosines = np.abs(np.sum(guesses * aims, axis=1)).clip(max=1)
                turned = np.degrees(np.arccos(np.median(cosines)))
                running = sum(len(path) > step + 1 for path in paths)
                line = (
                    f"Step {step}: the guesses have turned a median {turned:.0f}° from where their "
                    f"G first pointed. {running} of {count} solves go on."
                )
            frame = self._frame(stage, line, ids, guesses, np.arange(count), count)
            yield replace(frame, action="solves" if step else "starts")
        if len(self.deflation.labels):
            yield self._gathering(ids, _at(paths, max(map(len, paths))))
        if self.kept:
            yield self._selection()

    def _gathering(self, ids: Array, ends: Array) -> Frame:
        labels = self.deflation.labels
        nearest = np.abs(ends[np.unique(labels, return_index=True)[1]] @ self.truth).argmax(axis=1)
        places = np.argsort(np.argsort(nearest, kind="stable"))[labels]
        line = f"Guesses that ended alike gather: {len(ids)} guesses make {len(nearest)} clusters."
        piles = np.bincount(labels)[labels]
        frame = self._frame("Clustering", line, ids, ends, places, len(nearest), piles)
        return replace(frame, action="cluster")

    def _selection(self) -> Frame:
        atoms, labels = self.deflation.atoms, self.deflation.labels
        clusters = {atoms[i].cluster for i in self.kept}
        if self.custom:
            line = f"{self.custom} keeps {len(self.kept)} of these solves."
        else:
            dropped = len(set(labels)) - len(clusters)
            line = "Each cluster keeps its best guess"
            line += f", except {dropped} that lie further outside W." if dropped else "."
            if repeats := len(self.kept) - len(clusters):
                line += f" That is {repeats} too few, so repeats fill their places."
        if missing := len(atoms) - len(self.kept):
            line += f" That leaves {missing} to find."
        stage = "Clustering" if len(labels) else "Selection"
        frame = self._seated(stage, line, {i: self.ends[i] for i in self.kept})
        if len(labels):
            seated = [atoms[i].cluster for i in self.kept if i in self.seats]
            frame = replace(frame, piles=np.bincount(labels)[np.array(seated, int)])
        return replace(frame, action="keep")

    def _further_solves(self) -> Iterator[Frame]:
        """The atoms that are not among the random starts, in batches that ran on one subspace."""
        atoms = self.deflation.atoms
        found = {i: self.ends[i] for i in self.kept}
        others = [i for i in range(len(atoms)) if i not in found and i in self.seats]
        batches = [(line, list(batch)) for line, batch in groupby(others, self._origin)]
        for line, batch in batches:
            paths = [self._path(atoms[i].solve) for i in batch]
            most = min(max(MOST_ADAPTIVE_FRAMES // len(batches), 2), MOST_FRAMES // 2)
            for step in frame_steps(max(map(len, paths)), most):
                now = dict(zip(batch, _at(paths, step), strict=True))
                frame = self._seated("Deflation", line, found | now)
                frame.states[len(found.keys() & self.seats.keys()) :] = tiles.SOLVING
                yield replace(frame, action="solve" if step else "remove")
            found |= {i: self.ends[i] for i in batch}

    def _origin(self, index: int) -> str:
        """How an atom was found, from the record of its solves."""
        atom, who = self.deflation.atoms[index], self.custom or "Adaptive deflation"
        if not atom.solved:
            return f"{who} computes these directions by its own means."
        first = atom.solve.earlier or atom.solve
        line = f"{who} solves on the whole of W."
        if first.n_deflated:
            line = f"{who} takes {first.n_deflated} found out of W, and solves in what is left."
        if atom.solve.earlier:
            line += " Then it solves again from there"
            line += "." if atom.solve.n_deflated else ", on the whole of W."
        return line

    def _handover(self) -> Iterator[Frame]:
        line = "This is the SDP's answer, from which refinement starts."
        if not all(atom.solved for atom in self.deflation.atoms):
            line = "Refinement starts from these directions, which are not the SDP's."
        if self.result.step_one.k >= symmetric_dim(len(self.truth)):
            line = "The SDP can say nothing here, so these first directions are arbitrary."
        yield self._seated("Start", line, dict(enumerate(self.ends)))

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
        line = f"Done, by {self.result.stage}."
        if not self.scored:
            return replace(frame, line=line)
        if misses := frame.room - frame.recovered:
            line += f" {misses} {'is' if misses == 1 else 'are'} more than 8° from the truth."
        else:
            line += " All are within 8° of the truth, which the fit never saw."
        return replace(frame, line=line, states=tiles.outcomes(frame.states == tiles.RECOVERED))

    def _path(self, solve: Solve) -> Array:
        """(T, p) in the data's coordinates, from the blank start on, with no flips of sign."""
        legs = [leg for leg in (solve.earlier, solve) if leg]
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
