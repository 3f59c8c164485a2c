"""Solves the independent parts of a model apart, adds up their bounds and joins their points."""

from collections.abc import Iterator

from gopt.bounding.decomposition.pieces import Piece, sum_of_bounds
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.piece_searches import PieceSearches


def part_steps(host: Host, parts: list[Piece]) -> Iterator[float]:
    """Yields the work done."""
    searches = PieceSearches(host, parts)
    while not searches.is_finished:
        yield from searches.round()
        host.prove(sum_of_bounds(searches.bounds()))
        if (point := searches.joined_point()) is not None:
            host.try_point(point)
