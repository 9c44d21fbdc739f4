"""Corpora and helpers that the local and the cluster tests of `collins batch` share."""

import subprocess
import sys
import time

from scoring_cases import write_lines

LINE = "The/DT {0}/CD boats/NNS in/IN the/DT old/JJ harbour/NN float/VBP ./."


def write_corpus(path, sentences):
    return write_lines(path, [LINE.format(number) for number in range(sentences)])


def contents(folder):
    """Every file's bytes, those of hidden files too, but for the empty lock."""
    files = sorted(file for file in folder.rglob("*") if file.is_file() and file.name != ".lock")
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def start_batch(*args, **options):
    command = [sys.executable, "-m", "collins", "batch", *map(str, args)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def wait_for_shards(process, folder, count):
    """Return while the run is under way, with at least this many shards written."""
    while len(list(folder.glob("part-*"))) < count:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
