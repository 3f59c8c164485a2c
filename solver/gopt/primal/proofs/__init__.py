"""Proofs that a feasible point exists."""
