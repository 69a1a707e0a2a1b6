"""The sources and cleaned recordings of `fit` and `apply`: checked first, then written."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from pathlib import Path

import numpy as np

from explorer.cli import shared
from explorer.cli.table_options import RUN
from overica_core import InputError
from overica_core.common import Array
from overica_core.estimator import applying
from overica_core.estimator.runs import Run
from overica_core.io.atomic import replacing
from overica_core.io.models import SavedModel
from overica_core.io.recordings.artefacts import Likeness, blinks_in, eye_columns, most_like
from overica_core.io.recordings.filters import known_rate
from overica_core.io.tables import results
from overica_core.io.wording import listed

BLINKS = "blinks"

Job = tuple[Path | None, Callable[[], Iterable[bytes]]]  # where to write, if at all, and what
Sources = Callable[[int], Array]  # of a run, by its position


def check_request(args: Namespace, k: int | None) -> None:
    """Refuse what is wrong whatever the files hold."""
    if args.remove and not args.cleaned:
        raise InputError(
            "--remove names components and --cleaned the file without them: give both."
        )
    if args.carry and not args.sources:
        raise InputError("--carry copies columns into --sources, so give that too.")
    for word in filter(str.isdecimal, args.remove):
        _check_number(int(word), k)


def write_all(jobs: Iterable[Job]) -> None:
    """Write every output that can be, and then say which could not."""
    failures: dict[str, list[str]] = {}
    for path, content in jobs:
        try:
            if path:
                with replacing(path) as file:
                    file.writelines(content())
        except Exception as error:  # whatever it is, a finished fit must not be lost to it
            cause = "Out of memory" if isinstance(error, MemoryError) else str(error) or repr(error)
            failures.setdefault(cause.rstrip("."), []).append(str(path))
    if failures:
        messages = (
            f"Not written: {', '.join(paths)}. {cause}." for cause, paths in failures.items()
        )
        raise InputError(" ".join(messages))


class Outputs:
    """The files of sources and of cleaned rows that the flags ask for."""

    def __init__(self, args: Namespace, runs: Sequence[Run]) -> None:
        self.args, self.runs = args, runs
        self.sources, self.cleaned = self._paths(args.sources), self._paths(args.cleaned)
        self.paths = [*self.sources, *self.cleaned]
        self._messages: dict[str, None] = {}
        if 0 < len(self.cleaned) < len(runs):
            example = args.cleaned.with_name(f"clean_{RUN}{args.cleaned.suffix}")
            raise InputError(
                f"Each of the {len(runs)} runs is cleaned into a file of its own. Put {RUN} where "
                f"its name should go, as in --cleaned '{example}'."
            )

    def check(self) -> None:
        """Refuse before the fit what would fail after it, and say what will not be kept."""
        for run in self.runs:
            for name in self.args.carry:
                results.input_column(run.table, name)
            for word in self.args.remove:
                _check_removal(word, run)
        losses: dict[str, None] = {}
        for run, path in zip(self.runs, self.cleaned, strict=False):
            results.check_cleaned(run.table, path.suffix.lower())
            losses |= dict.fromkeys(results.losses(run.table, path.suffix.lower()))
        shared.report(losses)

    def jobs(self, saved: SavedModel) -> list[Job]:
        method = saved.method

        @cache
        def sources(index: int) -> Array:
            with shared.progress_bar() as progress:
                return applying.sources_of(saved, self.runs[index].filtered, method, progress)

        @cache
        def removed() -> dict[int, str]:
            return dict(self._components_to_remove(sources, saved.model.mixing.shape[1]))

        def cleaned(run: Run, path: Path) -> Iterator[bytes]:
            chosen = removed()
            with shared.progress_bar() as progress:
                values = applying.without(saved, run.recorded, chosen, method, progress)
            yield from results.cleaned_file(run.table, values, path.suffix.lower())
            lines = [f"Removed component {index + 1}{why}." for index, why in chosen.items()]
            unfiltered = " (the high-pass served only the fit)" if run.cutoff else ""
            lines = lines or ["No component was removed."]
            self._messages |= dict.fromkeys(
                [*lines, f"Wrote the cleaned recording{unfiltered}: {path}"]
            )

        indices = list(range(len(self.runs)))
        # Either each run has a file of sources, or all of them share one.
        groups = [[index] for index in indices] if len(self.sources) > 1 else [indices]
        jobs: list[Job] = []
        for path, group in zip(self.sources, groups, strict=False):
            jobs.append((path, partial(self._sources_file, sources, group)))
        for run, path in zip(self.runs, self.cleaned, strict=False):
            jobs.append((path, partial(cleaned, run, path)))
        return jobs

    def report(self) -> None:
        for line in self._messages:
            print(line)

    def _paths(self, pattern: Path | None) -> list[Path]:
        if pattern is None or RUN not in str(pattern):
            return [pattern] if pattern else []
        return [Path(str(pattern).replace(RUN, Path(run.name).stem)) for run in self.runs]

    def _sources_file(self, sources: Sources, group: list[int]) -> Iterator[bytes]:
        """Several runs stand under one header, and a first column names each row's."""
        for index in group:
            run = self.runs[index]
            name = run.name if len(group) > 1 else None
            blocks = results.sources_file(run.table, sources(index), self.args.carry, name)
            yield from islice(blocks, 0 if index == group[0] else 1, None)

    def _components_to_remove(self, sources: Sources, k: int) -> Iterator[tuple[int, str]]:
        """The components that --remove names, from 0, each with why it was chosen."""

        def described(like: Likeness, what: str) -> tuple[int, str]:
            evidence = f"correlation {like.correlation:.2f} with {like.channel}"
            return like.component, f", {what} ({evidence})"

        for word in self.args.remove:
            if word.isdecimal():
                _check_number(int(word), k)
                yield int(word) - 1, ""
            elif word == BLINKS:
                blinks = blinks_in((run.table, sources(i)) for i, run in enumerate(self.runs))
                if not blinks:
                    filtered = self.runs[0].cutoff
                    hint = "Name one by number or channel" if filtered else "Try --highpass 1"
                    raise InputError(f"No component looks like blinks, so none was removed. {hint}")
                yield from (described(like, "which looks like blinks") for like in blinks)
            else:
                signal = np.concatenate([run.reference_signal(word) for run in self.runs])
                fitted = [sources(i)[run.table.good_rows] for i, run in enumerate(self.runs)]
                yield described(most_like(word, signal, np.vstack(fitted)), "the most alike")


def _check_removal(word: str, run: Run) -> None:
    table = run.table
    if word == BLINKS:
        known_rate(table.rate, "Finding blinks")
        if not eye_columns(table):
            raise InputError(
                "No channel is known to be near the eyes. In place of 'blinks', give --remove "
                f"the name of the one that shows them best: {', '.join(table.names[:40])}."
            )
    elif not word.isdecimal():
        channels = [
            name for j, name in enumerate(table.whole.names) if j not in table.whole.grid.text
        ]
        if word not in channels:
            others = [name for name in channels if name not in table.names]
            raise InputError(
                f"--remove takes numbers from 1, 'blinks' or a channel's name, not {word!r}. In "
                f"{run.name} the channels are: {', '.join(table.names[:40])}"
                + (f"; and outside the fit {listed(others)}." if others else ".")
            )
        run.reference_signal(word)


def _check_number(number: int, k: int | None) -> None:
    if not 1 <= number <= (k or number):
        last = f" to {k}" if k else ""
        raise InputError(f"There is no component {number}: they count from 1{last}.")
