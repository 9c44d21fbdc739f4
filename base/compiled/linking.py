"""Compiling a kernel's parts once, with the kernel.

Numba optimises each function together with all that it calls, and makes machine code of it. A rule
that lies ten calls deep is so compiled ten times, though only the kernel's copy ever runs.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _PartLibrary(JITCodeLibrary):
    """Code that is only linked into other code."""

    attribute = ""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add(self.attribute)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """With no machine code, there is nowhere to note the function's Python environment."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class InlineCompiler(Compiler):
    """Numba's own option would do, but it compiles a part anew for callers with other options."""

    attribute = "alwaysinline"

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.attribute = self.attribute
        return super().compile_extra(function)


class SubroutineCompiler(InlineCompiler):
    attribute = "noinline"
