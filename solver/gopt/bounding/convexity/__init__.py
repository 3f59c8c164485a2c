"""Proofs that expressions are convex, and the bounds that follow, globally or around one point."""
