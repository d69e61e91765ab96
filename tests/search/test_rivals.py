from dataclasses import replace
from pathlib import Path
from queue import SimpleQueue
from threading import Event

import numpy as np
import pytest

from sitewright.engine.files import FileSources
from sitewright.search import rivals as module
from sitewright.search.context import Search
from sitewright.search.rivals import rivals
from sitewright.search.stop import Stop
from sitewright.threads import using_threads
from tests.processes import until


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    monkeypatch.setattr(module, "core_count", lambda: 4)
    monkeypatch.setattr(module, "_PAUSE_S", 0.001)


def search(**limits):
    return Search(Stop(**limits), np.random.default_rng(0), {}, FileSources(Path()))


def test_walks_have_seeds_of_their_own_and_leave_when_their_cores_are_wanted():
    began, ended, allowed, counts = SimpleQueue(), SimpleQueue(), [3], []

    def walk(own):
        began.put(own.rng.random())
        until(own.stop)
        own.count(5)
        ended.put(own.stop.reason)

    with using_threads(lambda: allowed[0]), rivals(replace(search(seconds=600), count=counts.append), walk):
        assert began.get(timeout=60) != began.get(timeout=60)
        allowed[0] = 1
        assert [ended.get(timeout=60), ended.get(timeout=60)] == ["cancelled"] * 2
    assert began.empty() and sum(counts) == 10


@pytest.mark.parametrize(
    ("limits", "threads"), [({"iterations": 9}, 4), ({"iterations": 9, "seconds": 600}, 4), ({"seconds": 600}, 1)]
)
def test_there_are_none_with_iterations_or_one_thread(limits, threads):
    walked = Event()
    with using_threads(lambda: threads), rivals(search(**limits), lambda _: walked.set()):
        assert not walked.wait(0.1)


def test_an_error_in_a_walk_is_raised():
    walked = Event()

    def walk(_):
        walked.set()
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError), using_threads(lambda: 2), rivals(search(seconds=600), walk):
        walked.wait(60)
