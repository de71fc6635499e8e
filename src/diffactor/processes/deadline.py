"""A time limit that several steps share."""

from __future__ import annotations

import threading
import time


class Deadline:
    """The moment `seconds` from now, or never."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds, self._start = seconds, time.monotonic()

    def remaining(self) -> float | None:
        """Seconds, in the form that `threading` takes as a timeout."""
        if self._seconds is None:
            return None
        return min(max(0, self._start + self._seconds - time.monotonic()), threading.TIMEOUT_MAX)

    @property
    def reason(self) -> str:
        return f"the time limit of {self._seconds:g} s ran out"
