"""Compiled kernels on disk.

Numba's own cache watches a kernel's own file only, so an edit to a function that the kernel calls
would leave stale code behind. Ours is keyed on every source file that the kernel's module imports.
"""

import contextlib
import functools
import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from gopt.runtime.atomic import replacing
from gopt.runtime.compile_notice import announce_first_kernels, announce_more_kernels, warn_of_no_cache
from gopt.runtime.compiling.settings import cache_folder

_SOURCE_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(rb"^from (gopt[\w.]*) import", re.MULTILINE)

_stems: set[str] = set()  # how the file names of the kernels imported so far begin


class KernelCache(NullCache):
    """One file a kernel, replaced atomically, so that processes may compile at the same time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        with contextlib.suppress(OSError):
            _stems.add(self._stem())  # reads the sources now, in case they change before we compile

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._path(signature, context.codegen()).read_bytes()
        except (OSError, RuntimeError):  # no such file, or no home
            content = b""
        checksum, payload = content[:32], content[32:]
        if hashlib.sha256(payload).digest() != checksum:
            if _holds_a_current_kernel():
                announce_more_kernels("some seconds, at times half a minute")
            else:
                announce_first_kernels("up to about a minute")
            return None
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses would not hold in another process
            return
        try:
            path = self._path(signature, compiled.codegen)
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            payload = dumps(compiled._reduce())
            with replacing(path) as file:
                file.write(hashlib.sha256(payload).digest() + payload)
        except (OSError, RuntimeError) as error:
            warn_of_no_cache(error)

    def _path(self, signature: Any, codegen: Any) -> Path:
        return cache_folder() / f"{self._stem()}-{_hashed(signature, codegen.magic_tuple())}"

    def _stem(self) -> str:
        module, name = self._function.__module__, self._function.__name__
        return f"{module}.{name}-{_hashed(_sources_digest(module), numba.__version__, sys.version)}"


def _holds_a_current_kernel() -> bool:
    """Files that another version left do not count: after an upgrade, all is compiled again."""
    try:
        return any(path.name.rpartition("-")[0] in _stems for path in cache_folder().iterdir())
    except (OSError, RuntimeError):
        return False


def _hashed(*key: Any) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:24]


@functools.cache
def _source(module: str) -> bytes:
    stem = _SOURCE_ROOT.joinpath(*module.split("."))
    return (stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")).read_bytes()


@functools.cache
def _imports(module: str) -> set[str]:
    return {found.decode() for found in _IMPORT.findall(_source(module))}


@functools.cache
def _sources_digest(module: str) -> str:
    modules = [module, "gopt.runtime.compiling.tuned"]
    for name in modules:  # grows as it is read
        modules.extend(sorted(_imports(name) - set(modules)))
    return hashlib.sha256(b"".join(map(_source, modules))).hexdigest()
