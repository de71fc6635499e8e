"""Signal handlers as C sees them. Python's `signal` knows only its own, and only in the main thread."""

from __future__ import annotations

import ctypes
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from diffactor.processes.locking import ForkSafeLock

# Room for any system's `struct sigaction`. It is copied whole, and only its first word, the handler, is read.
_WORDS = 64
_LOCK = ForkSafeLock()


@cache
def _system() -> ctypes.PyDLL:
    return ctypes.PyDLL(None)


def action_of(number: int) -> ctypes.Array[ctypes.c_void_p]:
    action = (ctypes.c_void_p * _WORDS)()
    _system().sigaction(number, None, action)
    return action


@contextmanager
def using_action(number: int, action: ctypes.Array[ctypes.c_void_p]) -> Iterator[None]:
    before = action_of(number)
    try:
        _system().sigaction(number, action, None)
        yield
    finally:
        _system().sigaction(number, before, None)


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
    """Undo whatever the block does to signal handlers, in Python or in C. Any thread may use this.

    It is for imports: loading cypari replaces nine handlers, and loading gmpy2 that of SIGFPE.
    """
    with _LOCK, _ignoring_python_handlers():
        numbers = signal.valid_signals() if os.name == "posix" else ()
        before = [(number, action_of(number), signal.getsignal(number)) for number in numbers]
        try:
            yield
        finally:
            for number, action, handler in before:
                # A new Python handler comes from another thread, and stands.
                if action_of(number)[0] != action[0] and signal.getsignal(number) is handler:
                    _system().sigaction(number, action, None)
    if os.name != "posix" and threading.current_thread() is threading.main_thread():
        # Windows has no `sigaction`, but the interpreter still remembers its handler for Ctrl-C.
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT) or signal.SIG_DFL)
