"""Feasible points: finding them, proving them, and the best one so far."""
