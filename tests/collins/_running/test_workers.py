import multiprocessing
import os
import signal
import time

import pytest

import collins
from collins._running.parallel import ordered_map
from collins._running.workers import CAN_FORK, worker_pool
from common import run_collins

needs_fork = pytest.mark.skipif(not CAN_FORK, reason="workers are processes on Linux alone")


def square(number):
    if number == 700:
        raise collins.CollinsError("too large", "numbers", number)
    return number * number


@pytest.mark.parametrize("fork", [False, pytest.param(True, marks=needs_fork)])
def test_values_come_in_order_up_to_an_error_that_keeps_its_place(fork):
    values = []
    with pytest.raises(collins.CollinsError, match="numbers:700: too large"):
        values.extend(ordered_map(square, range(2000), 3, lambda n: [n % 7], fork=fork))
    assert values == [number * number for number in range(700)]
    assert not multiprocessing.active_children()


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


@pytest.mark.parametrize("flags", [[], ["--stats"], ["--engine", "reference"]])
def test_jobs_change_no_byte_of_a_file_given_as_standard_input(model_path, tmp_path, flags):
    path = tmp_path / "lines"
    path.write_text("".join(f"{n}/CD boats/NNS float/VBP\n" for n in range(20 if flags else 3000)))
    outputs = []
    for jobs in (1, 3):
        with path.open() as file:
            args = ["parse", "-m", model_path, "--output", "conllu", "-j", jobs, *flags]
            outputs.append(run_collins(*args, stdin=file).stdout)
    assert outputs[0] == outputs[1]
    assert outputs[0].count("# sent_id") == len(path.read_text().splitlines())
