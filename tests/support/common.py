"""What most tests need."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "docs" / "sample-treebank"


def run_collins(*args, stdin="", **options):
    """Run the command in a process of its own, as a user would."""
    command = [sys.executable, "-m", "collins", *map(str, args)]
    options["input" if isinstance(stdin, str) else "stdin"] = stdin
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def tagged(text):
    return [tuple(token.rsplit("/", 1)) for token in text.split()]
