"""Ctrl-C and SIGTERM as a request to stop, so that the bounds so far can still be printed."""

import signal
import threading
from typing import Self

import gopt
from gopt_cli.exit_codes import ExitCode
from gopt_cli.files import unpacked_name

_EXIT_CODES: dict[int, ExitCode] = {signal.SIGINT: ExitCode.CTRL_C, signal.SIGTERM: ExitCode.TERMINATED}


class Interruption:
    """Inside a `with` block, either signal sets `requested` instead of ending the process."""

    def __init__(self) -> None:
        self.requested = threading.Event()
        self.exit_code: ExitCode | None = None

    def __enter__(self) -> Self:
        self._old_handlers = {number: signal.signal(number, self._request) for number in _EXIT_CODES}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._old_handlers.items():
            signal.signal(number, handler)

    def _request(self, number: int, frame: object) -> None:
        if self.exit_code is None:  # a second signal must not re-enter the event's lock
            self.exit_code = _EXIT_CODES[number]
            self.requested.set()


def nothing_known(path: str) -> gopt.Result:
    return gopt.Result.nothing_known("stdin" if path == "-" else unpacked_name(path).stem)
