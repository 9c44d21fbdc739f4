import multiprocessing
import os
import pickle
import signal
import time

import pytest

import collins
from collins._batch.workers import CAN_FORK, worker_pool

needs_fork = pytest.mark.skipif(not CAN_FORK, reason="workers are processes on Linux alone")


@needs_fork
def test_a_worker_that_dies_gives_our_error():
    def die(_):
        os.kill(os.getpid(), signal.SIGKILL)

    with (
        worker_pool(die, 2, fork=True) as submit,
        pytest.raises(collins.CollinsError, match="died"),
    ):
        submit(None).result()


@needs_fork
def test_leaving_the_pool_ends_work_in_progress():
    with worker_pool(time.sleep, 2, fork=True) as submit:
        endless = submit(100_000)
        submit(0).result()
    assert endless.exception() and not multiprocessing.active_children()


def test_a_parser_pickles_for_other_frameworks(parser):
    copy = pickle.loads(pickle.dumps(parser))
    assert copy.parse("The boats float.") == parser.parse("The boats float.")
