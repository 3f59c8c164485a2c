"""Separators: rows that cut off the point of a warm LP."""
