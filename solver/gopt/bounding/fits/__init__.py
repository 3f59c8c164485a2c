"""Least-squares fits, bounded by solving for the parameters that enter them linearly."""
