"""Writes certificates. Nothing here is trusted: `checking/proof` replays all that it claims."""
