"""Writing outputs without losing any file. The command line shares these with the library."""

import contextlib
import errno
import hashlib
import itertools
import logging
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gopt.errors import InputError
from gopt.readers.source import Source
from gopt.result import Result
from gopt.runtime.atomic import replacing

__all__ = ["check_writable", "explaining_errors", "read_with", "replacing", "reserved", "spare_name"]

AnyPath = str | os.PathLike[str]


class OutputError(InputError):
    """A solve has ended, but a file could not be written. Its bounds are in `result`."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[type, tuple[str, Result]]:
        return OutputError, (str(self), self.result)


@contextlib.contextmanager
def explaining_errors(path: AnyPath) -> Iterator[None]:
    """An OSError in the block becomes an InputError that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


@contextlib.contextmanager
def warning_if_unsaved(path: AnyPath) -> Iterator[None]:
    """A checkpoint that cannot be written must cost neither the search nor its result."""
    try:
        yield
    except OSError as error:
        logging.getLogger("gopt").warning("%s: the checkpoint was not saved: %s", path, error.strerror)


def check_writable(path: AnyPath) -> None:
    """Raises InputError now, rather than after an hour's work, if `replacing` could not write there."""
    target = Path(os.path.realpath(path))
    with explaining_errors(path):
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"{path}: this is a folder, and will not be overwritten; name a file")
        with contextlib.suppress(FileNotFoundError):
            os.stat(path)  # fails for a loop of links, or a name that is too long
            if not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if os.path.isfile(path) or not os.path.exists(path):
            tempfile.TemporaryFile(dir=target.parent).close()


@contextlib.contextmanager
def reserved(path: AnyPath) -> Iterator[None]:
    """Keeps other runs from this output until the block ends. Raises InputError if one has it already.

    The lock is on a hidden file beside the output, which itself is replaced at each write. The system
    releases the lock when the process ends, so a file that `kill -9` leaves behind holds nobody up.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))
    lock = target.with_name(f".gopt-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]}.lock")
    with explaining_errors(path):
        try:
            descriptor = _locked(lock)
        except BlockingIOError:
            raise InputError(f"{path}: another run is writing this file; wait for it to end") from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # the folder may be gone
            lock.unlink()
        os.close(descriptor)


def spare_name(path: AnyPath) -> str:
    """The first of PATH.1, PATH.2, ... that no file has."""
    names = (f"{os.fspath(path)}.{number}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def read_with(model: AnyPath) -> list[str]:
    """The files beside a model's that `gopt.read` may open too: its data, and its names."""
    source = Source(os.fspath(model), b"")
    return [path for suffix in (".dat", ".col", ".row") if (path := source.beside(suffix))]


def _locked(lock: Path) -> int:
    import fcntl  # only Unix has it, and a plain solve needs no lock

    while True:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise
        except OSError:  # some clusters' file systems have no locks, and must still take a checkpoint
            return descriptor
        if os.fstat(descriptor).st_nlink:  # or its last holder removed it just after we opened it
            return descriptor
        os.close(descriptor)
