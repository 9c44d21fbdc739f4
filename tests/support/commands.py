"""Running commands in the tests' own process, which saves a second of start-up for each."""

from collins._cli import main
from collins._core.base.errors import log


def run_here(capsys, *args, status=0):
    """The command's `out` and `err`."""
    handlers, level = log.handlers, log.level
    try:
        found = main([str(arg) for arg in args])
    finally:
        log.handlers = handlers
        log.setLevel(level)
    printed = capsys.readouterr()
    assert found == status, printed.err
    return printed
