import threading
from itertools import islice

import pytest

import collins
from collins._running.parallel import batched_map
from common import run_collins


def numbers():
    yield from range(700)
    raise collins.CollinsError("too large", "numbers", 700)


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("jobs", [1, 3])
def test_values_come_in_order_up_to_an_error_that_keeps_its_place(jobs, live):
    pairs = []
    with pytest.raises(collins.CollinsError, match="numbers:700: too large"):
        pairs.extend(batched_map(lambda batch: [n * n for n in batch], numbers(), jobs, live))
    assert pairs == [(number, number * number) for number in range(700)]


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


def test_what_has_come_is_one_batch_and_a_lone_item_waits_for_no_other():
    sizes, come, answered = [], threading.Event(), threading.Event()

    def items():
        yield from range(300)
        come.set()
        assert answered.wait(60)
        yield 300

    def noted(batch):
        assert come.wait(60)
        sizes.append(len(batch))
        return batch

    results = batched_map(noted, items(), live=True)
    assert [value for _, value in islice(results, 300)] == [*range(300)] and len(sizes) < 15
    answered.set()
    assert [*results] == [(300, 300)]
