"""Kernels through Numba's public interface alone: slower to compile, but any series of Numba will do."""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import typeof_impl

from gopt.runtime.compile_notice import announce_first_kernels, announce_more_kernels, warn_of_no_cache
from gopt.runtime.compiling.clock import setting_up
from gopt.runtime.compiling.settings import ARITHMETIC, cache_folder


class Kernel:
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        functools.update_wrapper(self, function)
        self._function, self._inline = function, inline
        _sources_digest()  # now, in case the files change before we compile

    def __call__(self, *arguments: Any) -> Any:
        return self._compiled_for(arguments)(*arguments)

    @functools.cached_property
    def callee(self) -> Any:
        return numba.njit(self._function, forceinline=self._inline, **ARITHMETIC)

    def _compiled_for(self, arguments: tuple[Any, ...]) -> Any:
        if not self._entry.signatures:
            with setting_up():
                self._announce_unless_cached()
                self._entry.compile(tuple(map(numba.typeof, arguments)))
        return self._entry

    def _announce_unless_cached(self) -> None:
        folder = Path(self._entry.stats.cache_path or "-")  # one for each of our packages
        if any(folder.glob(f"*.{self._function.__name__}-*")):
            return
        if self._entry.stats.cache_path and any(folder.parent.rglob("*.nbi")):
            announce_more_kernels("up to about a minute with this version of Numba")
        else:
            announce_first_kernels("a few minutes with this version of Numba")

    @functools.cached_property
    def _entry(self) -> Any:
        """Numba's cache watches a kernel's own file only, so each state of our sources gets a folder."""
        usual = numba.config.CACHE_DIR
        with setting_up():
            try:
                cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
                folder = cache_folder() / f"plain-{_sources_digest()}"
                folder.mkdir(exist_ok=True)
                (folder / "writable").touch()  # or Numba would pick a folder of its own
                numba.config.CACHE_DIR = str(folder)
                return numba.njit(self._function, nogil=True, cache=True, **ARITHMETIC)
            except (OSError, RuntimeError) as error:
                warn_of_no_cache(error)
            finally:
                numba.config.CACHE_DIR = usual
        return numba.njit(self._function, nogil=True, **ARITHMETIC)


@typeof_impl.register(Kernel)
def _as_seen_by_a_caller(kernel: Kernel, context: Any) -> Any:
    return numba.typeof(kernel.callee)


@functools.cache
def _sources_digest() -> str:
    sources = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:24]
