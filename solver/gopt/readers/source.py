"""A file's content, and errors that point into it. All decoding of text happens here."""

import codecs
import io
import json
import os
import re
import sys
import unicodedata
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gopt.errors import InputError

STANDARD_INPUT = "-"
TEXT = "text"  # stands for the path of a model that has no file
MAX_FILE_MEGABYTES = 256
EXCERPT_REACH = 60  # characters shown on each side of a caret

_GZIP_MARK = b"\x1f\x8b"
_OTHER_ARCHIVE = re.compile(  # zip, xz, zstd, bzip2, tar, or gzip within gzip
    rb"PK\x03\x04|\xfd7zXZ|\x28\xb5\x2f\xfd|BZh\d1AY&SY|.{256}\0ustar|\x1f\x8b", re.DOTALL
)


@dataclass(frozen=True)
class Source:
    path: str
    data: bytes

    @property
    def label(self) -> str:
        return label_of(self.path)

    @property
    def stem(self) -> str:
        return "stdin" if self.path == STANDARD_INPUT else self._unpacked_path.stem

    @property
    def extension(self) -> str:
        """In lower case: "nl" for both a.NL and a.nl.gz."""
        return self._unpacked_path.suffix[1:].lower()

    def beside(self, suffix: str) -> str | None:
        """The path of the file that has this one's stem and another suffix, compressed or not."""
        if self.path in (STANDARD_INPUT, TEXT):
            return None
        endings = (suffix, suffix.upper(), f"{suffix}.gz", f"{suffix}.gz".upper())
        paths = (os.path.join(os.path.dirname(self.path), self.stem + ending) for ending in endings)
        return next(filter(os.path.isfile, paths), None)

    @property
    def _unpacked_path(self) -> Path:
        path = Path(self.path)
        return Path(path.stem) if path.suffix.lower() == ".gz" else path

    @cached_property
    def text(self) -> str:
        """The content, with every kind of line end made a line feed.

        JSON's rule tells UTF-8, UTF-16 and UTF-32 apart in any text that starts in ASCII. A byte that does
        not fit is spelt out, as in `caf\\xe9`: it does no harm in a comment, and two strings stay different.
        """
        file = io.TextIOWrapper(io.BytesIO(self.data), json.detect_encoding(self.data), "backslashreplace")
        return file.read().removesuffix("\x1a")  # DOS editors end a file with Ctrl-Z

    def error(self, cause: str, place: str = "") -> InputError:
        return InputError(f"{self.label}, {place}: {cause}" if place else f"{self.label}: {cause}")

    def error_at(self, offset: int, cause: str) -> InputError:
        """An error that shows a line of the text, with a caret under the character at `offset`."""
        before = self.text[:offset].rpartition("\n")[2]
        after = self.text[offset:].partition("\n")[0]
        if len(before) > EXCERPT_REACH:
            before = "..." + before[-EXCERPT_REACH:]
        if len(after) > EXCERPT_REACH:
            after = after[:EXCERPT_REACH] + "..."
        excerpt = "".join(character if character.isprintable() else " " for character in before + after)
        line = self.text.count("\n", 0, offset) + 1
        return self.error(f"{cause}\n  {excerpt}\n  {' ' * len(before)}^", f"line {line}")


def load(path: str) -> Source:
    if (";" in path or "\n" in path) and not os.path.exists(path):
        raise InputError(
            f"{quoted(path)} is no file; to solve a model's text, save it or use gopt.parse(text)"
        )
    limit = MAX_FILE_MEGABYTES * 10**6
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        cause = "this is a directory, not a file" if Path(path).is_dir() else error.strerror
        raise InputError(f"{label_of(path)}: {cause}") from None
    if len(data) > limit:
        raise InputError(f"{label_of(path)}: the file is larger than the limit of {MAX_FILE_MEGABYTES} MB")
    if data.startswith(_GZIP_MARK):
        data = _unpack(label_of(path), data, limit)
    if _OTHER_ARCHIVE.match(data):
        raise InputError(f"{label_of(path)}: gopt unpacks only a single gzip file; unpack this archive first")
    if not data.removeprefix(codecs.BOM_UTF8).strip():
        raise InputError(f"{label_of(path)}: the file is empty")
    return Source(path, data)


def label_of(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def quoted(text: str) -> str:
    """A piece of a file, made short and printable for a message."""
    shown = repr(text if len(text) <= 40 else text[:40] + "...")
    # A pasted minus sign looks just like the right one.
    if stray := next((each for each in text[:40] if not each.isascii() and not each.isalpha()), None):
        return f"{shown} (with U+{ord(stray):04X} {unicodedata.name(stray, 'unnamed')})"
    return shown


def _unpack(label: str, packed: bytes, limit: int) -> bytes:
    import gzip  # most runs never need these
    import zlib

    try:
        with gzip.open(io.BytesIO(packed)) as file:
            data = file.read(limit + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{label}: the compressed file is damaged or truncated") from None
    if len(data) > limit:
        raise InputError(f"{label}: unpacked, the file is larger than the limit of {MAX_FILE_MEGABYTES} MB")
    return data
