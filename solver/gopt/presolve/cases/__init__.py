"""Implied rows for what falls into cases: piecewise-linear terms, special ordered sets, disjunctions."""
