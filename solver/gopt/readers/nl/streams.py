"""The two encodings of a .nl file, behind one interface."""

import functools
import logging
import math
import struct
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

from gopt.errors import InputError
from gopt.model.model import Bound
from gopt.model.rounded import as_printed
from gopt.readers.decimals import exact_decimal
from gopt.readers.source import Source, quoted

logger = logging.getLogger("gopt")

TRUNCATED = "the file ends too early; it may be truncated"
MAX_INTEGER_DIGITS = 18
NOT_FINITE = ("inf", "infinity", "nan")


class Stream(ABC):
    """A sequence of records. In a text file, each is a line."""

    source: Source
    record: int  # where the current one is: its line, or its first byte

    @abstractmethod
    def error_at(self, record: int, cause: str) -> InputError: ...

    @abstractmethod
    def at_end(self) -> bool: ...

    @abstractmethod
    def start_record(self) -> None: ...

    @abstractmethod
    def key(self) -> str:
        """Starts a record whose first character tells its kind."""

    @abstractmethod
    def integer(self) -> int: ...

    @abstractmethod
    def short_integer(self) -> int: ...

    @abstractmethod
    def real(self) -> Fraction | float:
        """A float only for an infinity or NaN."""

    @abstractmethod
    def name(self) -> str: ...

    def error(self, cause: str) -> InputError:
        return self.error_at(self.record, cause)

    def number(self) -> Fraction:
        value = self.real()
        if isinstance(value, float):
            raise self.error(f"expected a finite number, found {value}")
        return value

    def bound(self) -> Bound:
        value = self.real()
        if isinstance(value, float) and math.isnan(value):
            raise self.error("a bound is NaN")
        return value

    def count(self) -> int:
        """How many of something follow. Each takes up room, so a wild count is caught before it is used."""
        count = self.integer()
        if count < 0:
            raise self.error(f"a count is negative: {count}")
        if count > len(self.source.data):
            raise self.error(f"the file is too short for {count} items; it may be truncated")
        return count

    def index(self, size: int, what: str) -> int:
        index = self.integer()
        if not 0 <= index < size:
            raise self.error(f"there is no {what} {index}: the header declares {size}")
        return index


class TextStream(Stream):
    def __init__(self, source: Source) -> None:
        self.source = source
        self._lines = [line.partition("#")[0].strip() for line in source.text.split("\n")]
        self._lacks_line_end = bool(self._lines[-1])
        while self._lines and not self._lines[-1]:
            self._lines.pop()
        self.record = 0
        self._fields: list[str] = []  # what is left of the line, last field first

    def error_at(self, record: int, cause: str) -> InputError:
        return self.source.error(cause, f"line {max(1, record)}")

    def at_end(self) -> bool:
        self._finish_line()
        return self.record == len(self._lines)

    def start_record(self) -> None:
        self._fields = self._next_line().split()[::-1]

    def key(self) -> str:
        line = self._next_line()
        self._fields = line[1:].split()[::-1]
        return line[0]

    def integer(self) -> int:
        field = self.name()
        digits = field[1:] if field[0] in "+-" else field
        if not (digits.isascii() and digits.isdigit() and len(digits) <= MAX_INTEGER_DIGITS):
            raise self.error(f"expected an integer, found {quoted(field)}")
        return int(field)

    def short_integer(self) -> int:
        return self.integer()

    def real(self) -> Fraction | float:
        field = self.name()
        try:
            return float(field) if field.lower().lstrip("+-") in NOT_FINITE else exact_decimal(field)
        except ValueError as error:
            raise self.error(str(error)) from None

    def name(self) -> str:
        if not self._fields:
            is_last = self.record == len(self._lines)
            raise self.error(TRUNCATED if is_last else "the line ends where a value should follow")
        return self._fields.pop()

    def fields_left(self) -> int:
        return len(self._fields)

    def skip_fields(self) -> None:
        self._fields.clear()

    def warn_if_unfinished(self) -> None:
        """No count can tell that the very last number lost some digits."""
        if self._lacks_line_end:
            message = "%s has no final line end; if it was cut short, its last number may be wrong"
            logger.warning(message, self.source.label)

    def _finish_line(self) -> None:
        if self._fields:
            raise self.error(f"unexpected {quoted(self._fields[-1])} at the end of the line")

    def _next_line(self) -> str:
        while not self.at_end():
            self.record += 1
            if line := self._lines[self.record - 1]:
                return line
        raise self.error(TRUNCATED)


class BinaryStream(Stream):
    def __init__(self, source: Source, offset: int, is_big_endian: bool) -> None:
        self.source = source
        self._offset = self.record = offset
        self._byte_order = ">" if is_big_endian else "<"

    def error_at(self, record: int, cause: str) -> InputError:
        return self.source.error(cause, f"byte {record}")

    def at_end(self) -> bool:
        return self._offset >= len(self.source.data)

    def start_record(self) -> None:
        self.record = self._offset

    def key(self) -> str:
        self.start_record()
        return chr(self._unpack("B"))

    def integer(self) -> int:
        return self._unpack("i")

    def short_integer(self) -> int:
        return self._unpack("h")

    def real(self) -> Fraction | float:
        return _exact_double(self._unpack("d"))

    def name(self) -> str:
        return self._unpack(f"{self.count()}s").decode(errors="replace")

    def _unpack(self, layout: str) -> Any:
        layout = self._byte_order + layout
        try:
            (value,) = struct.unpack_from(layout, self.source.data, self._offset)
        except struct.error:
            raise self.error(TRUNCATED) from None
        self._offset += struct.calcsize(layout)
        return value


@functools.lru_cache(maxsize=1024)  # a large model has the same few numbers again and again
def _exact_double(value: float) -> Fraction | float:
    return as_printed(Fraction(value)) if math.isfinite(value) else value
