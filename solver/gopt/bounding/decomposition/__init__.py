"""Models that fall into independent parts, or into a chain of small blocks."""
