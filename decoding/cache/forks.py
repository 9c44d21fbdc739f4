"""Mending what threads share in a forked child, which has none of those threads."""

import os
from typing import Protocol
from weakref import WeakSet


class Shared(Protocol):
    def after_fork(self) -> None: ...


_living: WeakSet[Shared] = WeakSet()
call_after_fork = _living.add


def _mend_all() -> None:
    for each in [*_living]:
        each.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_mend_all)
