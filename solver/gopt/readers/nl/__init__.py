"""AMPL's .nl format, text and binary: ten lines of counts, then segments in any order."""

from gopt.model.model import Model
from gopt.readers.nl.header import read_header
from gopt.readers.nl.segments import SegmentReader
from gopt.readers.nl.streams import BinaryStream, TextStream
from gopt.readers.source import Source

HEADER_LINES = 10


def read_nl(source: Source, objective: int | None = None) -> Model:
    read = _read_binary if source.data.startswith(b"b") else _read_text
    return read(source, objective)


def _read_text(source: Source, objective: int | None) -> Model:
    stream = TextStream(source)
    model = SegmentReader(stream, read_header(stream)).read(objective)
    stream.warn_if_unfinished()
    return model


def _read_binary(source: Source, objective: int | None) -> Model:
    header_text = b"\n".join(source.data.split(b"\n", HEADER_LINES)[:HEADER_LINES]) + b"\n"
    header = read_header(TextStream(Source(source.path, header_text)))
    return SegmentReader(BinaryStream(source, len(header_text), header.is_big_endian), header).read(objective)
