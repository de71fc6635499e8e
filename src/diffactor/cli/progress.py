"""One line on a terminal that says what is going on. In a pipe there is none."""

from __future__ import annotations

import os
import sys
import threading
import time

_PERIOD = 0.25
_ERASE = "\r\x1b[K"


class StatusLine:
    """Redrawn by a thread, so that its clock runs on during a long step. A short run never shows it."""

    def __init__(self, enabled: bool = True) -> None:
        self.enabled = enabled and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._text, self._start = "", time.monotonic()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._redraw, daemon=True)

    def __enter__(self) -> StatusLine:
        return self

    def __exit__(self, *details: object) -> None:
        self._done.set()
        if self._thread.ident is not None:
            self._thread.join()

    def show(self, text: str) -> None:
        self._text = text
        # The thread starts late, because a process with threads cannot safely fork its worker.
        if self.enabled and self._thread.ident is None:
            self._thread.start()

    def _redraw(self) -> None:
        erase = ""
        while not self._done.wait(_PERIOD):
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            line, erase = f"{time.monotonic() - self._start:.0f} s  {self._text}"[: width - 1], _ERASE
            print(erase + line, end="", file=sys.stderr, flush=True)
        print(erase, end="", file=sys.stderr, flush=True)
