"""Text to tokens."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from gopt.readers.source import Source


class Token(NamedTuple):
    kind: str  # "number", "name", "string", "symbol" or "end"
    text: str
    offset: int


def token_pattern(*, comment: str, name: str, string: str, symbol: str) -> re.Pattern[str]:
    """Joins a language's regular expressions to those that all languages share."""
    number = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"  # 1..4 is a range, not 1. and .4
    kinds = {"blank": rf"\s+|{comment}", "number": number, "name": name, "string": string, "symbol": symbol}
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()))


def tokenize(source: Source, pattern: re.Pattern[str], offset: int = 0) -> Iterator[Token]:
    """Lazy, so that the first fault in the file is the one reported."""
    text = source.text
    last_end = offset
    while offset < len(text):
        match = pattern.match(text, offset)
        if match is None:
            raise source.error_at(offset, _describe_stray(text, offset))
        if match.lastgroup != "blank":
            yield Token(str(match.lastgroup), match.group(), offset)
            last_end = match.end()
        offset = match.end()
    while True:
        yield Token("end", "", last_end)


def _describe_stray(text: str, offset: int) -> str:
    character = text[offset]
    if text.startswith("/*", offset):
        return "this comment is never closed"
    if re.match(r"\\x[0-9a-f]{2}", text[offset : offset + 4]):
        return f"the byte {text[offset : offset + 4]} is not Unicode text; save the file as UTF-8"
    if character in "'\"":
        return "this string is never closed"
    if character.isascii() and character.isprintable():
        return f"unexpected character '{character}'"
    return f"unexpected character U+{ord(character):04X} {unicodedata.name(character, '')}".rstrip()
