"""Rewrites a model, in exact arithmetic, into an equivalent one that is easier to bound."""
