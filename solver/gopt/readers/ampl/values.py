"""What an AMPL expression or set evaluates to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from gopt.readers.ampl.errors import Fault


@dataclass(frozen=True, slots=True)
class Term:
    """An expression in the graph: it depends on variables, or is a constant that is not known as a ratio."""

    position: int


Rational = int | Fraction  # whole numbers are kept as `int`, which is many times quicker
Atom = Rational | str
Key = tuple[Atom, ...]  # subscripts, or a member of a set; empty for a scalar
Value = Atom | Term | float  # a float only for an infinity


def simplest(number: Rational) -> Rational:
    """A whole number that came from rounded ones, as 3 * 0.333333333333333 + 1e-15 does, counts as exact."""
    return number.numerator if number.denominator == 1 else number


def text_of(atom: Atom) -> str:
    if isinstance(atom, str):
        return atom
    if max(abs(atom.numerator), atom.denominator) > 10**300:
        raise Fault("a number with over 300 digits cannot be part of a name")
    return str(atom) if atom.denominator == 1 else repr(float(atom))


def subscript_text(atom: Atom) -> str:
    return f"'{atom}'" if isinstance(atom, str) else text_of(atom)


def member_name(name: str, key: Key) -> str:
    return f"{name}[{','.join(map(subscript_text, key))}]" if key else name


class Listed:
    """A set that keeps its members in the order given."""

    is_circular = False

    def __init__(self, members: Iterable[Key]) -> None:
        self._places = {member: place for place, member in enumerate(dict.fromkeys(members))}
        self._members = list(self._places)
        self.size = len(self._members)
        if len(set(map(len, self._members))) > 1:
            raise Fault("the members of a set must all have the same dimension")

    def __iter__(self) -> Iterator[Key]:
        return iter(self._members)

    def at(self, place: int) -> Key:
        return self._members[place]

    def place_of(self, key: Key) -> int | None:
        return self._places.get(key)


class Range:
    """`first..last by step`. It is never stored, so its size can be refused before it costs anything."""

    is_circular = False

    def __init__(self, first: Rational, last: Rational, step: Rational) -> None:
        if not step:
            raise Fault("the step of a range cannot be 0")
        self._first, self._step = first, step
        self.size = max(0, (last - first) // step + 1)

    def __iter__(self) -> Iterator[Key]:
        return map(self.at, range(self.size))

    def at(self, place: int) -> Key:
        return (simplest(self._first + place * self._step),)

    def place_of(self, key: Key) -> int | None:
        if len(key) != 1 or isinstance(key[0], str):
            return None
        place, remainder = divmod(key[0] - self._first, self._step)
        return place if not remainder and 0 <= place < self.size else None


Members = Listed | Range
