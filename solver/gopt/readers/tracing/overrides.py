"""Replaces a method of a library's class for a while."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

Method = Callable[..., Any]


@contextlib.contextmanager
def overriding(kind: type, name: str, override: Method) -> Iterator[None]:
    """`override` gets the original method as its first argument."""
    original, is_inherited = getattr(kind, name), name not in vars(kind)
    setattr(kind, name, lambda *arguments, **keywords: override(original, *arguments, **keywords))
    try:
        yield
    finally:
        if is_inherited:
            delattr(kind, name)
        else:
            setattr(kind, name, original)
