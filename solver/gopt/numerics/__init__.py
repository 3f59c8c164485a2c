"""Rounding, intervals, derivatives and propagation, on a tape."""
