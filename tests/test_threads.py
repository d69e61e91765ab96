import threading
import time

import pytest

from sitewright.cancel import Cancelled, cancellable, check_cancel
from sitewright.threads import cancellably, each_in_threads, in_threads, using_threads


def test_results_come_in_order_from_more_than_one_thread():
    both, seen = threading.Barrier(2, timeout=30), set()

    def square(number):
        seen.add(threading.get_ident())
        if number < 2:
            both.wait()
        return number**2

    with using_threads(lambda: 2):
        assert in_threads(square, range(50)) == [number**2 for number in range(50)]
    assert len(seen) > 1


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_comes_after_the_results_before_it(threads):
    def inverse(number):
        time.sleep(0.01 * (number != 0))
        return 1 / number

    given = []
    with using_threads(lambda: threads), pytest.raises(ZeroDivisionError):
        given.extend(each_in_threads(inverse, [4, 2, 1, 0, 5, 8]))
    assert given == [0.25, 0.5, 1]


def test_threads_do_not_run_far_ahead_of_a_slow_reader_or_past_its_end():
    begun = []
    with using_threads(lambda: 2):
        results = each_in_threads(lambda number: time.sleep(0.005) or begun.append(number), range(1000))
        next(results)
        time.sleep(0.3)
        results.close()
    assert len(begun) < 20


def test_a_cancel_ends_the_wait_for_a_long_step_and_the_work_after_it():
    step, ended = threading.Event(), threading.Event()

    def work():
        step.wait(30)
        with pytest.raises(Cancelled):
            check_cancel()
        ended.set()

    with cancellable(lambda: True), pytest.raises(Cancelled):
        cancellably(work)
    assert not ended.is_set()
    step.set()
    assert ended.wait(30)
    assert cancellably(lambda: 7) == 7
