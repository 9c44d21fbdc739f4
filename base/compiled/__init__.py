"""How functions are compiled.

Compiled code works on arrays that Python owns and never allocates, so Numba's reference counting
is switched off (`_nrt=False`): with it on, slicing an array costs more than most rules.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

from collins._core.base.errors import CollinsError, log

try:
    from numba.core import event
    from numba.extending import register_jitable

    from collins._core.base.compiled.linking import InlineCompiler, SubroutineCompiler
    from collins._core.base.compiled.storage import KernelCache
except ImportError as error:
    cause = f"Numba {numba.__version__} does not work here ({error}); install one from 0.61 to 0.68"
    raise CollinsError(cause) from None

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of an array with named fields

OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
CORE_FOLDER = Path(__file__).parents[2]
IMPORT = re.compile(r"^ *from collins\._core\.([\w.]+) import (\w+$)?", re.MULTILINE)
_kernels: set[Callable[..., Any]] = set()

if numba.config.DISABLE_JIT:
    raise CollinsError("the parser runs only as compiled code; unset NUMBA_DISABLE_JIT")
if not Path(__file__).is_file():
    raise CollinsError("the parser cannot run from a zip archive; install collins with pip")


class _CompileNotice(event.Listener):
    """Says, once, why the first run is slow."""

    given = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.given and compilation.data["dispatcher"].py_func in _kernels:
            self.given = True
            log.info("compiling; this takes some seconds, and is kept for later runs")

    def on_end(self, compilation: event.Event) -> None:
        pass


NOTICE = _CompileNotice()
event.register("numba:compile", NOTICE)


def inline(function: Function) -> Function:
    """A function that kernels call, and that is compiled into each caller."""
    return _part(function, InlineCompiler)


def subroutine(function: Function) -> Function:
    """Like `inline`, but a kernel has one copy: for what is large, or seldom run."""
    return _part(function, SubroutineCompiler)


def vectorized(function: Function) -> Function:
    """A subroutine whose sums may be reordered and fused, so that its loops can use SIMD."""
    return _part(function, SubroutineCompiler, fastmath={"reassoc", "contract", "nsz", "nnan"})


def _part(function: Function, compiler: type, **options: Any) -> Function:
    return register_jitable(pipeline_class=compiler, **options, **OPTIONS)(function)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    return _cached(function, nogil=True)


def brief_kernel(function: Function) -> Function:
    """One that keeps the GIL, since getting that back from a busy thread would take far longer."""
    return _cached(function, nogil=False)


def _cached(function: Function, nogil: bool) -> Function:
    _kernels.add(function)
    dispatcher = numba.njit(nogil=nogil, **OPTIONS)(function)
    source, digest = Path(function.__code__.co_filename), source_digest(function.__module__)
    dispatcher._cache = KernelCache(f"{source.stem}.{function.__name__}", source, digest)
    return dispatcher


@cache
def source_digest(module_name: str) -> str:
    """A hash of a module's source and of all of ours that it imports, however indirectly.

    A kernel may read a constant from any of those, and its machine code keeps the value.
    """
    digests, waiting = {}, [Path(str(sys.modules[module_name].__file__))]
    while waiting:
        if (file := waiting.pop()) not in digests:
            digests[file], imported = _source(file)
            waiting += imported
    settings = str(numba.config.BOUNDSCHECK).encode()
    return hashlib.sha256(b"".join(sorted(digests.values())) + settings).hexdigest()[:12]


@cache
def _source(file: Path) -> tuple[bytes, list[Path]]:
    """Its hash, and the files of ours that it imports."""
    text, names = file.read_bytes(), set()
    for module, member in IMPORT.findall(text.decode()):
        names |= {module, f"{module}.{member}"}
    stems = (os.path.join(CORE_FOLDER, *name.split(".")) for name in names)
    files = (stem + ending for stem in stems for ending in (".py", "/__init__.py"))
    return hashlib.sha256(text).digest(), [*map(Path, filter(os.path.isfile, files))]
