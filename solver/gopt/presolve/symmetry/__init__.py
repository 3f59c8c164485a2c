"""Exchanges of variables that leave a model as it is."""
