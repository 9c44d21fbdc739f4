"""How functions are compiled.

Compiled code works on arrays that Python owns and never allocates, so Numba's reference counting
is switched off (`_nrt=False`): with it on, passing a tuple of arrays costs more than most rules.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from training.kernel_cache import KernelCache
from treebank.errors import CollinsError, log

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of an array with named fields

CACHE_LINE = 64
OPTIONS = {"_nrt": False, "error_model": "numpy"}
_compiled_modules = {__name__}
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
            log.info("compiling; this takes up to a minute, and is kept for later runs")

    def on_end(self, compilation: event.Event) -> None:
        pass


NOTICE = _CompileNotice()
event.register("numba:compile", NOTICE)


def inline(function: Function) -> Function:
    """A function that kernels call, and that is compiled into them."""
    _compiled_modules.add(function.__module__)
    return register_jitable(forceinline=True, **OPTIONS)(function)


def vectorized(function: Function) -> Function:
    """Like `inline`, but sums may be reordered and fused, so that loops can use SIMD."""
    _compiled_modules.add(function.__module__)
    return register_jitable(fastmath={"reassoc", "contract", "nsz", "nnan"}, **OPTIONS)(function)


def kernel(function: Function, nogil: bool = True) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    _kernels.add(function)
    dispatcher = numba.njit(nogil=nogil, **OPTIONS)(function)
    source, digest = Path(function.__code__.co_filename), source_digest(function.__module__)
    dispatcher._cache = KernelCache(f"{source.stem}.{function.__name__}", source, digest)
    return dispatcher


def steady_kernel(function: Function, nogil: bool = True) -> Function:
    """A kernel whose arguments must have the same types at every call: only the first checks.

    Finding the types of a tuple of arrays takes 6 µs, and a sentence needs three such calls.
    """
    dispatcher: Any = kernel(function, nogil)
    entry_point = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal entry_point
        if entry_point is None:
            entry_point = dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return entry_point(*arguments)

    return cast(Function, call)


def brief_kernel(function: Function) -> Function:
    """A steady kernel that keeps the GIL, since winning it back would take longer than it runs."""
    return steady_kernel(function, nogil=False)


def aligned(array: np.ndarray) -> np.ndarray:
    """A copy that starts on a cache line, so that no SIMD load straddles two."""
    spare = np.empty(array.nbytes + CACHE_LINE, np.uint8)
    start = -spare.ctypes.data % CACHE_LINE
    copy = spare[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


@cache
def source_digest(module_name: str) -> str:
    """A hash of a module's source and that of all the compiled code that it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    digest.update(str(numba.config.BOUNDSCHECK).encode())
    homes = {getattr(value, "__module__", None) for value in vars(module).values()}
    for home in sorted((_compiled_modules & homes) - {module_name}):
        digest.update(source_digest(home).encode())
    return digest.hexdigest()[:12]
