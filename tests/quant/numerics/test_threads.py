import multiprocessing
import threading

from degreedesk.quant.numerics import threads


def test_a_forked_process_has_helpers_of_its_own():
    def meet():
        both = threading.Barrier(2, timeout=20)
        threads.share_out(lambda _: both.wait(), [1, 2])

    before = threads.thread_count()
    threads.set_threads(2)
    try:
        meet()
        child = multiprocessing.get_context("fork").Process(target=meet)
        child.start()
        child.join()
    finally:
        threads.set_threads(before)
    assert child.exitcode == 0
