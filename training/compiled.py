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
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from treebank.errors import log

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of an array with named fields

CACHE_LINE = 64
OPTIONS = {"_nrt": False, "error_model": "numpy"}
_compiled_modules = {__name__}
_kernels: set[Callable[..., Any]] = set()


class _CompileNotice(event.Listener):
    """Says, once, why the first run is slow."""

    given = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.given and compilation.data["dispatcher"].py_func in _kernels:
            self.given = True
            log.info("compiling; this takes up to a minute, and only on the first run")

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())


class _QuickCache(FunctionCache):
    """Loads a kernel without first setting up Numba's compiler, which is a third of start-up."""

    CHECKED_WITH = ("0.68.",)  # this leans on Numba's insides, so other versions go the usual way

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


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
    # Numba's cache watches only the kernel's own file, but names its entries after the function.
    function.__qualname__ += "_" + source_digest(function.__module__)
    _kernels.add(function)
    try:
        dispatcher = numba.njit(cache=True, nogil=nogil, **OPTIONS)(function)
    except RuntimeError:  # there is no directory in which a cache can be written
        return numba.njit(nogil=nogil, **OPTIONS)(function)
    if numba.__version__.startswith(_QuickCache.CHECKED_WITH) and not numba.config.DISABLE_JIT:
        dispatcher._cache = _QuickCache(function)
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

    return dispatcher if numba.config.DISABLE_JIT else cast(Function, call)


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
