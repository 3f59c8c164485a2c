"""Interval Newton on the equalities of a model."""
