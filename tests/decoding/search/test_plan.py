"""Sentences at and past the search's limits, under a cap on memory and on processor time."""

import os
import sys

import pytest

from collins._core.treebank.reading.reader import parse_tree
from common import run_collins

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

CLAUSE = ["the", "cook", "saw", "a", "boat", "in", "the", "fog", ",", "and"]


def set_caps():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (200, 200))  # with room for compiling


@pytest.mark.parametrize(
    ("length", "flags", "is_fallback"),
    [(398, [], False), (50_000, [], True), (998, ["--no-guide", "--beam", "30"], True)],
    ids=["long", "too long", "too much work"],
)
def test_every_word_comes_out_and_the_run_goes_on(length, flags, is_fallback):
    words = (CLAUSE * length)[:length]
    text = " ".join(words) + "\nShe left .\n"
    options = {"preexec_fn": set_caps, "env": {**os.environ, "OPENBLAS_NUM_THREADS": "1"}}
    done = run_collins("parse", "--input", "tokens", *flags, stdin=text, **options)
    assert done.returncode == 0, done.stderr
    first, second = done.stdout.splitlines()
    assert [word for word, _ in parse_tree(first).tagged()] == words
    assert ("1 of 2 sentences had no parse" in done.stderr) == is_fallback
    assert second == "(TOP (S (NP (PRP She)) (VP (VBD left)) (. .)))"
