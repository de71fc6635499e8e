"""Signal handlers as C sees them. Python's `signal` knows only its own, and only in the main thread."""

from __future__ import annotations

import ctypes
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Room for any system's `struct sigaction`. It is copied whole, and only its first word, the handler, is read.
_Action = ctypes.c_void_p * 64


def _action(number: int) -> ctypes.Array[ctypes.c_void_p]:
    action = _Action()
    ctypes.PyDLL(None).sigaction(number, None, action)
    return action


def handler_address(number: int) -> int | None:
    address: int | None = _action(number)[0]
    return address


@contextmanager
def _ignoring_python_handlers() -> Iterator[None]:
    """Make `signal.signal` do nothing in this thread. Outside the main one it would raise."""
    install, thread = signal.signal, threading.get_ident()

    def ignore_this_thread(number: Any, handler: Any) -> Any:
        return signal.getsignal(number) if threading.get_ident() == thread else install(number, handler)

    signal.signal = ignore_this_thread  # type: ignore[assignment]
    try:
        yield
    finally:
        signal.signal = install


@contextmanager
def keeping_handlers() -> Iterator[None]:
    """Undo whatever the block does to signal handlers, in Python or in C. Any thread may use this."""
    before = {number: _action(number) for number in signal.valid_signals()} if os.name == "posix" else {}
    try:
        with _ignoring_python_handlers():
            yield
    finally:
        for number, action in before.items():
            if handler_address(number) != action[0]:
                ctypes.PyDLL(None).sigaction(number, action, None)
        if os.name != "posix" and threading.current_thread() is threading.main_thread():
            # Windows has no `sigaction`, but the interpreter still remembers its handler for Ctrl-C.
            signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT) or signal.SIG_DFL)
