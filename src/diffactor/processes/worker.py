"""A child process that runs functions, and that can be stopped even inside a long call to FLINT."""

from __future__ import annotations

import contextlib
import logging
import pickle
import signal
import threading
from collections.abc import Callable
from typing import IO, Any, TypeVar

from diffactor.errors import DiffactorError
from diffactor.processes.child import Child, can_fork
from diffactor.processes.deadline import Deadline

_LOGGER = logging.getLogger("diffactor")
_Value = TypeVar("_Value")


class Stopped(DiffactorError):
    """The child did not finish. The message says why."""


class _LogForwarder(logging.Handler):
    def __init__(self, answers: IO[bytes]) -> None:
        super().__init__()
        self._answers = answers

    def emit(self, record: logging.LogRecord) -> None:
        _write(self._answers, ("log", (record.name, record.levelno, record.getMessage())))


def _write(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    """The child's life: call each function that arrives, with a way to send messages as first argument."""
    _LOGGER.handlers, _LOGGER.propagate = [_LogForwarder(answers)], False
    while True:
        try:
            level, function, arguments = pickle.load(requests)
        except EOFError:
            return
        _LOGGER.setLevel(level)
        try:
            value = function(lambda message: _write(answers, ("message", message)), *arguments)
            _write(answers, ("return", value))
        except Exception as error:
            try:
                pickle.loads(pickle.dumps(error))
            except Exception:
                error = RuntimeError(f"{type(error).__name__}: {error}")
            _write(answers, ("raise", error))


def _without_sending(send: object, function: Callable[..., object], *arguments: object) -> object:
    return function(*arguments)


class Worker:
    """One child that serves one call after another. Use it in a `with`, or close it.

    `fresh` asks for a new interpreter, which inherits nothing, even where a fork would be safe.
    """

    def __init__(self, fresh: bool = False) -> None:
        # Another thread may hold a lock of the host's, and a new interpreter serves as well, if more slowly.
        self._child = Child(serve, fork=can_fork() and threading.active_count() == 1 and not fresh)

    def __enter__(self) -> Worker:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    @property
    def is_open(self) -> bool:
        return self._child.status is None

    def kill(self) -> None:
        """End the child and its descendants. Any thread may call this; a running `call` then raises."""
        self._child.kill()

    def close(self) -> None:
        self._child.close()

    def compute(
        self, function: Callable[..., _Value], *arguments: object, timeout: float | Deadline | None
    ) -> _Value:
        """`call` for a function that sends no messages."""
        value: _Value = self.call(_without_sending, function, *arguments, timeout=timeout)
        return value

    def call(
        self,
        function: Callable[..., Any],
        *arguments: object,
        timeout: float | Deadline | None = None,
        receive: Callable[[Any], None] = lambda message: None,
    ) -> Any:
        """Return `function(send, *arguments)`, run in the child, with `receive` given all that it sends.

        Raises `Stopped` when the time runs out or the child dies; the worker is then closed.
        """
        deadline = timeout if isinstance(timeout, Deadline) else Deadline(timeout)
        seconds, expired = deadline.remaining(), threading.Event()

        def expire() -> None:
            expired.set()
            self.kill()

        timer = threading.Timer(seconds or 0, expire)
        if seconds is not None:
            timer.start()
        try:
            with contextlib.suppress(OSError):  # a dead child shows in the reading below
                _write(self._child.requests, (_LOGGER.getEffectiveLevel(), function, arguments))
            while (answer := self._read()) is not None:
                kind, value = answer
                if kind == "return":
                    return value
                if kind == "raise":
                    raise value
                if kind == "log":
                    logging.getLogger(value[0]).log(value[1], "%s", value[2])
                else:
                    receive(value)
        finally:
            timer.cancel()
            if seconds is not None:
                timer.join()
        self.close()
        raise Stopped(deadline.reason if expired.is_set() else self._death())

    def _read(self) -> tuple[str, Any] | None:
        try:
            answer: tuple[str, Any] = pickle.load(self._child.answers)
        except (EOFError, pickle.UnpicklingError):
            return None
        return answer

    def _death(self) -> str:
        status = self._child.status or 0
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"the computing process died ({cause}), perhaps for lack of memory"
