"""Model files in, a Model out."""

import hashlib
import os
import pkgutil
from collections.abc import Callable
from dataclasses import replace

from gopt.errors import InputError
from gopt.model.collector import collector_paused
from gopt.model.model import Model
from gopt.readers.detection import detect_format
from gopt.readers.foreign import foreign_format, refusal
from gopt.readers.source import STANDARD_INPUT, TEXT, Source, label_of, load

# By name, so that a reader is imported only for a model in its format.
_READERS = {
    "nl": "gopt.readers.nl:read_nl",
    "mod": "gopt.readers.ampl:read_mod",
    "dag": "gopt.readers.dag:read_dag",
    "gms": "gopt.readers.gams:read_gms",
    "bch": "gopt.readers.minibex:read_bch",
}
_CHOICES = ", ".join(_READERS)

# By extension. Minibex has two.
_FORMATS = {format: format for format in _READERS} | {"mbx": "bch"}
MODEL_SUFFIXES = tuple(f".{extension}" for extension in _FORMATS)


@collector_paused()
def read(
    path: str | os.PathLike[str],
    data: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    find_data: bool = False,
    objective: int | None = None,
) -> Model:
    """The model in a file, or on standard input if the path is "-". `data` is an AMPL model's .dat file.

    The format is "nl", "mod", "dag", "gms" or "bch". By default the extension tells, or else the content.
    Either file may be compressed with gzip. With `find_data`, an AMPL model that needs data and is given
    none takes the .dat file of its own name, if one lies beside it. `objective` chooses among those of a
    .nl file: 1 is the first, and 0 is none.

    Raises InputError for a file that cannot be read, or that uses a feature which gopt lacks.
    """
    path = os.fspath(path)
    _check_format(path, format)
    if path == data == STANDARD_INPUT:
        raise InputError("standard input can hold the model or its data, but not both")
    source = load(path)
    format = _FORMATS[format.lower()] if format else _format_of(source)
    if objective is not None:
        if format != "nl" or data is not None:
            raise source.error("only a .nl model, which takes no data file, takes the number of an objective")
        choice = "" if objective == 1 else f" objective {objective}"
        return replace(_reader(format)(source, objective), digest=_digest(source) + choice)
    if data is None and find_data and format == "mod" and (data := source.beside(".dat")):
        from gopt.readers.ampl import read_mod_if_complete

        model = read_mod_if_complete(source)
        if model is not None:
            return replace(model, digest=_digest(source))
    if data is None:
        return replace(_reader(format)(source), digest=_digest(source))
    if format != "mod":
        cause = f"only an AMPL model (.mod) takes a data file, and this is a .{format} model"
        raise source.error(f"{cause}; to solve several models, use `gopt bench`")
    data_source = load(os.fspath(data))
    if _FORMATS.get(data_source.extension, "mod") != "mod":
        from gopt.readers.ampl.interpreter import SEVERAL_MODELS

        raise data_source.error(f"this is a .{data_source.extension} model: {SEVERAL_MODELS}")
    return replace(_reader(format)(source, data=data_source), digest=_digest(source, data_source))


@collector_paused()
def parse(text: str, format: str | None = None) -> Model:
    """The model in a text. By default, its content tells the format. Raises InputError, as `read` does."""
    if not isinstance(text, str):
        raise InputError(f"expected a model's text, not {type(text).__name__}")
    source = Source(TEXT, text.encode(errors="replace"))
    _check_format(TEXT, format)
    format = _FORMATS[format.lower()] if format else _format_of(source)
    return replace(_reader(format)(source), digest=_digest(source))


def _reader(format: str) -> Callable[..., Model]:
    return pkgutil.resolve_name(_READERS[format])


def _check_format(path: str, format: str | None) -> None:
    if format is not None and str(format).lower() not in _FORMATS:
        raise InputError(f"{label_of(path)}: unknown format '{format}'; choose one of {_CHOICES}")


def _digest(*sources: Source) -> str:
    """Of the files, not of their graph, which a later version may build differently. Checkpoints store it."""
    return " ".join(hashlib.sha256(source.data).hexdigest() for source in sources)


def _format_of(source: Source) -> str:
    if format := _FORMATS.get(source.extension):
        return format
    if extension := foreign_format(source):  # first, as some open with the words of a format that gopt reads
        raise refusal(source, extension)
    if format := detect_format(source):
        return format
    raise source.error(f"this does not look like a model; if it is one, give its format: {_CHOICES}")
