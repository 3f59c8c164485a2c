"""Where a certificate goes. It replaces only one of the same model, and not one that is worth more."""

import contextlib
import gzip
import io
import itertools
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from gopt.checking.intervals import BITS, ENTIRE, End, Interval
from gopt.checking.proof.facts import Facts, Statement, parsed_operation
from gopt.checking.proof.text import Refusal, end, lines_of
from gopt.errors import InputError
from gopt.files import AnyPath, replacing, spare_name
from gopt.runtime.precision import working_precision
from gopt.search.certifying.writer import Write


class Strength(NamedTuple):
    """What a certificate proves."""

    bound: End  # on the objective, as minimised
    has_point: bool

    def covers(self, other: "Strength") -> bool:
        return self.bound >= other.bound and self.has_point >= other.has_point


NOTHING = Strength(ENTIRE.low, has_point=False)


class Destination:
    """Made before the search, so that a slip of the hand costs neither a file nor an hour."""

    def __init__(self, path: AnyPath, statement: Statement) -> None:
        self.path, self._earlier = path, NOTHING
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{path}: this is not a certificate, and will not be overwritten")
        if os.path.exists(path) and os.path.getsize(path):
            try:
                self._earlier = _claimed_strength(statement, _steps_in(path, statement))
            except InputError as error:
                raise InputError(f"{error}. It will not be overwritten: delete it, or name another") from None

    def draft(self) -> BinaryIO:
        """A file without a name, so that even `kill -9` leaves no half of a certificate."""
        return tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(self.path)))

    def publish(self, draft: BinaryIO, strength: Strength, is_complete: bool) -> None:
        """A certificate that closes the gap is what was asked for, even where the earlier gap was less."""
        path = self.path if is_complete or strength.covers(self._earlier) else spare_name(self.path)
        draft.seek(0)
        with replacing(path) as file:
            shutil.copyfileobj(draft, file)
        if path != self.path:
            logging.getLogger("gopt").warning(
                "%s proves more than this run did, and is kept; this result's certificate is %s",
                self.path,
                path,
            )


@contextlib.contextmanager
def compressing(file: BinaryIO) -> Iterator[Write]:
    packed = gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0)
    with io.TextIOWrapper(packed, "ascii", newline="\n") as text:
        yield text.writelines


def _steps_in(path: AnyPath, statement: Statement) -> Iterator[str]:
    """The lines after the model, which must be this one."""
    lines, expected = lines_of(path, lambda share: None), list(statement.lines())
    if list(itertools.islice(lines, len(expected))) != expected:
        raise InputError(f"{path}: this is the certificate of another model, or of another --relax")
    return lines


def _claimed_strength(statement: Statement, steps: Iterator[str]) -> Strength:
    """Each tree is taken at its word, since to replay it would take as long as a solve."""
    with working_precision(BITS):
        facts, goal, has_point = Facts(statement), 0, False
        try:
            for line in steps:
                if not line.startswith(("node ", "same ", "prove ", "qed ", "point")):
                    continue
                match line.split():
                    case ["node", _, name, *words]:
                        facts.add(parsed_operation(name, words, len(facts.nodes)))
                    case ["same", first, second]:
                        facts.equate(int(first), int(second))
                    case ["prove", node, *_]:
                        goal = int(node)
                    case ["qed", bound]:
                        facts.box.narrow(goal, Interval(end(bound), ENTIRE.high))
                    case ["point", *_]:
                        has_point = True
        except (Refusal, ValueError, IndexError, OverflowError):  # a false step: it proves nothing
            return NOTHING
        return Strength(facts.least(statement.objective), has_point)
