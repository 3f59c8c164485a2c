"""Makes a model of Python functions, by calling them on symbols."""

from gopt.readers.tracing.dispatch import add_hooks

add_hooks()
