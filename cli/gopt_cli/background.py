"""A solve that shows its progress, and answers promptly when it is interrupted."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import gopt
from gopt_cli import terminal
from gopt_cli.interruption import nothing_known
from gopt_cli.summary import progress_line

REFRESH_SECONDS = 0.1
PATIENCE_SECONDS = 1.0  # how long an interrupted solve may take to finish its round


class BackgroundSolve:
    """Reading and compiling cannot be asked to stop, so they run in a thread that we can abandon."""

    def __init__(
        self, path: str, read: Callable[[], gopt.Model], options: dict[str, Any], stop: threading.Event
    ) -> None:
        self._stop = stop
        self._latest = nothing_known(path)
        self._saves, self._certifies = "checkpoint" in options, "proof" in options
        self._finds_regions = options.get("all", False)
        self.history: list[gopt.Result] = []  # ever sparser, so that a long solve's stays small
        self.has_failed_to_write = False  # the certificate
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(read, options), daemon=True)
        self._thread.start()

    def watch(self) -> gopt.Result:
        """Show progress until the solve ends or is stopped, and return its last word."""
        quiet_until = time.monotonic() + PATIENCE_SECONDS  # a quick solve should not flicker
        while self._thread.is_alive() and not self._stop.is_set():
            if time.monotonic() > quiet_until:
                terminal.set_live_line(progress_line(self._latest))
            self._thread.join(REFRESH_SECONDS)
        self._thread.join(PATIENCE_SECONDS)
        has_searched, has_reported = self._latest.boxes > 0, bool(self.history)
        if ((self._saves or self._finds_regions) and has_searched) or (self._certifies and has_reported):
            self._thread.join()  # until its file is written, or its regions are found
        if isinstance(self._error, gopt.OutputError):
            terminal.note(f"Error: {self._error}")
            self.has_failed_to_write = True
            return self._error.result
        if self._error:
            raise self._error
        return self._latest

    def _run(self, read: Callable[[], gopt.Model], options: dict[str, Any]) -> None:
        try:
            self._latest = gopt.solve(read(), progress=self._remember, stop=self._stop, **options)
        except BaseException as error:
            self._error = error

    def _remember(self, result: gopt.Result) -> None:
        self._latest = result
        if not self.history or result.seconds > 1.002 * self.history[-1].seconds:
            self.history.append(replace(result, x=None, regions=None))
