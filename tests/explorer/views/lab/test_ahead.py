from threading import Event

import pytest

from explorer.views.lab import ahead


@pytest.mark.parametrize(("asked_for", "finished"), [("first", ["first"]), ("another", [])])
def test_a_visitor_stops_all_but_the_job_that_they_want(monkeypatch, asked_for, finished):
    monkeypatch.setattr(ahead, "PAUSE_SECONDS", 0)
    started, arrived, done = Event(), Event(), []

    def work(job, progress):
        started.set()
        arrived.wait(10)
        progress("working", 0.5)
        done.append(job)

    thread = ahead.compute(["first", "second"], work)
    assert started.wait(10)
    ahead.give_way(asked_for)
    arrived.set()
    thread.join(10)
    assert done == finished
