"""What most tests need."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "docs" / "sample-treebank"


def run_collins(*args, stdin="", **options):
    """Run the command in a process of its own, as a user would."""
    command = [sys.executable, "-m", "collins", *map(str, args)]
    options["input" if isinstance(stdin, str) else "stdin"] = stdin
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def tagged(text):
    return [tuple(token.rsplit("/", 1)) for token in text.split()]


def copy_checkout(target, links=True, models=True):
    """Without links, each is a file that holds its target's name, as Git writes it on Windows."""
    unwanted = [".*", "build", "tests", "__pycache__", "*.egg-info", *["*.model"] * (not models)]
    shutil.copytree(ROOT, target, symlinks=True, ignore=shutil.ignore_patterns(*unwanted))
    for link in [] if links else [*filter(Path.is_symlink, (target / "collins/_core").iterdir())]:
        name = str(link.readlink())
        link.unlink()
        link.write_text(name)
    return target


def lacking(what):
    if os.environ.get("COLLINS_EVERY_TEST"):
        pytest.fail(f"COLLINS_EVERY_TEST is set, but there is no {what}")
    pytest.skip(f"there is no {what}")
