"""A child process that runs functions, and that can be stopped even inside a long call to FLINT.

`multiprocessing` does not serve: it imports the caller's script again, and refuses inside its own pools.
"""

from __future__ import annotations

import contextlib
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, TypeVar

from diffactor.errors import DiffactorError

_START = "import sys; sys.path[:] = sys.argv[1:]; from diffactor.processes.worker import serve; serve(0, 1)"
# Waits for the end of a pipe that only the parent holds, so it acts however the parent dies.
_GUARD = 'read line; kill -s KILL -- "-$0"'
_HAS_GROUPS = os.name == "posix"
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


def serve(requests_descriptor: int, answers_descriptor: int) -> None:
    """The child's life: call each function that arrives, with a way to send messages as first argument."""
    # Fill any closed standard descriptor, so that the copies of the pipes do not land on one.
    while (nowhere := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    with (
        open(os.dup(requests_descriptor), "rb") as requests,
        open(os.dup(answers_descriptor), "wb") as answers,
    ):
        # FLINT writes to standard output before it aborts.
        for descriptor in {0, 1, requests_descriptor, answers_descriptor}:
            os.dup2(nowhere, descriptor)
        if _HAS_GROUPS:  # the parent sees this process die only if no fork of it keeps the pipe open
            os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, answers.fileno()))
        _LOGGER.handlers, _LOGGER.propagate = [_LogForwarder(answers)], False
        while requests.peek(1):
            level, function, arguments = pickle.load(requests)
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


class _Fork:
    """As much of `subprocess.Popen` as is used here, for a copy of this process, which starts at once."""

    def __init__(self) -> None:
        (child_in, ours_out), (ours_in, child_out) = os.pipe(), os.pipe()
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.setsid()
                os.close(ours_in)
                os.close(ours_out)
                serve(child_in, child_out)
            finally:
                os._exit(0)
        os.close(child_in)
        os.close(child_out)
        self.stdin, self.stdout = os.fdopen(ours_out, "wb"), os.fdopen(ours_in, "rb")

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # the caller ignores SIGCHLD
            return 0


class Worker:
    """One child, with all its descendants in one process group. Use it in a `with`, or close it.

    `fresh` asks for a new interpreter, which inherits nothing, even where a fork would be safe.
    """

    def __init__(self, fresh: bool = False) -> None:
        self._process: Any
        if sys.platform == "linux" and threading.active_count() == 1 and not fresh:
            self._process = _Fork()
        else:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        self._guard = None
        if _HAS_GROUPS:
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, str(self._process.pid)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        self._lock = threading.Lock()
        self._status: int | None = None

    def __enter__(self) -> Worker:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    @property
    def is_open(self) -> bool:
        return self._status is None

    def kill(self) -> None:
        """End the child and its descendants. Any thread may call this; a running `call` then raises."""
        with self._lock:
            if self._status is not None:
                return
            with contextlib.suppress(OSError):
                self._process.kill()
            if self._guard is not None:
                with contextlib.suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._guard.kill()
                self._guard.communicate()
            self._status = self._process.wait()

    def close(self) -> None:
        self.kill()
        for stream in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                stream.close()

    def compute(self, function: Callable[..., _Value], *arguments: object, timeout: float | None) -> _Value:
        """`call` for a function that sends no messages."""
        value: _Value = self.call(_without_sending, function, *arguments, timeout=timeout)
        return value

    def call(
        self,
        function: Callable[..., Any],
        *arguments: object,
        timeout: float | None = None,
        receive: Callable[[Any], None] = lambda message: None,
    ) -> Any:
        """Return `function(send, *arguments)`, run in the child, with `receive` given all that it sends.

        Raises `Stopped` when the time runs out or the child dies; the worker is then closed.
        """
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            self.kill()

        timer = threading.Timer(min(timeout or 0, threading.TIMEOUT_MAX), expire)
        if timeout is not None:
            timer.start()
        try:
            with contextlib.suppress(OSError):  # a dead child shows in the reading below
                _write(self._process.stdin, (_LOGGER.getEffectiveLevel(), function, arguments))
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
            if timeout is not None:
                timer.join()
        self.close()
        raise Stopped(f"the time limit of {timeout:g} s ran out" if expired.is_set() else self._death())

    def _read(self) -> tuple[str, Any] | None:
        try:
            answer: tuple[str, Any] = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            return None
        return answer

    def _death(self) -> str:
        status = self._status or 0
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"the computing process died ({cause}), perhaps for lack of memory"
