"""Proofs that a model is unbounded: a path of feasible points on which the objective falls without end."""
