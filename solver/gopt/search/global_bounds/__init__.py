"""Plug-ins that work on the whole model, between the rounds of the search."""
