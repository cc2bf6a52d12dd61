"""What a long run is doing, on the standard error. A short one says nothing."""

import sys
import threading
import time
from typing import Self

_QUIET_SECONDS = 3.0
_SECONDS_BETWEEN_LINES = {True: 0.5, False: 5.0}  # on a terminal, and in a log
_CLEAR_LINE = "\r\x1b[K"


class Progress:
    def __init__(self) -> None:
        self.doing = "Starting"
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def paths(self, drawn: int, wanted: int) -> None:
        if drawn:  # before that, the time goes into planning or compiling
            self.doing = f"Simulating: {drawn:,} of {wanted:,} paths, {drawn / wanted:.0%}"

    def _report(self) -> None:
        started, pause, in_place = time.monotonic(), _QUIET_SECONDS, sys.stderr.isatty()
        while not self._ended.wait(pause):
            line = f"{self.doing} ({time.monotonic() - started:.0f} s)"
            print(_CLEAR_LINE + line if in_place else f"{line}\n", end="", file=sys.stderr, flush=True)
            pause = _SECONDS_BETWEEN_LINES[in_place]
        if in_place:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
