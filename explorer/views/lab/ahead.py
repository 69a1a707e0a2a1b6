"""While nobody is waiting for the server, it computes the settings that may be asked for next."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from threading import Event, Lock, Thread
from typing import TypeVar

from overica_core import InputError
from overica_core.common import Progress

Job = TypeVar("Job", bound=Hashable)

PAUSE_SECONDS = 0.25  # for the browser to draw first, since it may share the processor


class _Abandoned(Exception):
    """A visitor has asked for something else."""


_lock = Lock()
_stop = Event()  # of the latest thread
_asked_for: Hashable = None


def give_way(asked_for: Hashable = None) -> None:
    """Stop computing ahead. A job under way is finished if it is the one `asked_for`."""
    global _asked_for
    with _lock:
        _asked_for = asked_for
        _stop.set()


def compute(jobs: Iterable[Job], work: Callable[[Job, Progress], object]) -> Thread:
    """Call `work` on each job in the background, for it to fill a shared cache."""
    global _stop
    with _lock:
        _stop.set()
        _stop = stop = Event()

    def work_on(job: Job) -> None:
        def progress(stage: str, share: float) -> None:
            if stop.is_set() and job != _asked_for:
                raise _Abandoned

        with suppress(_Abandoned, InputError):  # whoever asks for it gets the error
            work(job, progress)

    def run() -> None:
        stop.wait(PAUSE_SECONDS)
        for job in jobs:
            if not stop.is_set():
                work_on(job)

    thread = Thread(target=run, name="computing ahead", daemon=True)
    thread.start()
    return thread
