"""Makes a model of Python functions, by calling them on symbols."""

from gopt.tracing.dispatch import add_hooks

add_hooks()
