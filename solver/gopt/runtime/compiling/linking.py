"""Optimise a kernel once, together with all that it calls.

Numba optimises and assembles every function, then does both again inside each of its callers. That
makes compilation nearly twice as slow when many small functions build on each other, as ours do.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CalleeLibrary(JITCodeLibrary):
    """Holds one function's code, unoptimised, and never runs it."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Numba would store a pointer in the assembled code, for use by Python's wrapper. We have neither."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _EntryLibrary(JITCodeLibrary):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        libraries = list(dict.fromkeys(self._linking_libraries))
        callees = []
        for library in libraries:  # grows as it is read
            if isinstance(library, _CalleeLibrary):
                callees += [function.name for function in library.get_defined_functions()]
                self._final_module.link_in(library._final_module, preserve=True)
                libraries += [
                    used for used in dict.fromkeys(library._linking_libraries) if used not in libraries
                ]
        for name in callees:
            self.get_function(name).linkage = "internal"  # lets LLVM drop unused arguments and results
        self._linking_libraries = [
            library for library in libraries if not isinstance(library, _CalleeLibrary)
        ]
        super().finalize()

    def _optimize_final_module(self) -> None:
        """Without Numba's first pass, which is there to remove reference counts."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class CalleeCompiler(Compiler):
    library_class: type[JITCodeLibrary] = _CalleeLibrary

    def compile_extra(self, func: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class EntryCompiler(CalleeCompiler):
    library_class = _EntryLibrary
