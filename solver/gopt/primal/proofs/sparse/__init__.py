"""Proofs of feasibility on models with hundreds of variables and rows, many of them redundant."""
