"""Branchers: where to split a box."""
