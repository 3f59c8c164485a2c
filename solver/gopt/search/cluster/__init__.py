"""Searching on a Dask cluster. Dask is an extra, so only `connection` may be imported without it."""
