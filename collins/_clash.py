"""Noticing that a user's own module hides one of the three packages that `collins` is built on."""

import os
import sys
from importlib.util import find_spec

PACKAGES = ("treebank", "training", "decoding")


def check_for_clash() -> None:
    """Raise an ImportError that names the file in the way. None of the user's code is run."""
    home = os.path.dirname(os.path.dirname(__file__))
    for name in PACKAGES:
        found = _file_of(name)
        ours = os.path.join(home, name)
        if found and os.path.realpath(os.path.dirname(found)) != os.path.realpath(ours):
            raise ImportError(
                f"collins needs its own package {name!r}, but `import {name}` finds {found}. "
                f"Rename that module, or take its directory off the import path.",
                name=name,
                path=found,
            )


def _file_of(name: str) -> str | None:
    """None for a bare directory, such as a `treebank` of data, which hides nothing."""
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = find_spec(name)
    return spec.origin if spec else None
