"""What the steps of one command share: its deadline, and the child process in which Ctrl-C holds at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from diffactor.cli.progress import StatusLine
from diffactor.processes.deadline import Deadline
from diffactor.processes.worker import Worker

_Value = TypeVar("_Value")


class Scope:
    def __init__(self, timeout: float | None) -> None:
        self.deadline = Deadline(timeout)
        self._worker: Worker | None = None

    def worker(self) -> Worker:
        if self._worker is None or not self._worker.is_open:
            self.close()
            self._worker = Worker()
        return self._worker

    def compute(self, activity: str, function: Callable[..., _Value], *arguments: object) -> _Value:
        """`function(*arguments)`, from the child, while a terminal shows the activity."""
        worker = self.worker()
        with StatusLine() as line:
            line.show(activity)
            return worker.compute(function, *arguments, timeout=self.deadline)

    def close(self) -> None:
        if self._worker is not None:
            self._worker.close()


_current: ContextVar[Scope | None] = ContextVar("scope", default=None)


@contextmanager
def command_scope(timeout: float | None = None) -> Iterator[Scope]:
    """The scope of the running command. If none runs, one with this time limit lasts for the block."""
    if (scope := _current.get()) is not None:
        yield scope
        return
    token = _current.set(scope := Scope(timeout))
    try:
        yield scope
    finally:
        _current.reset(token)
        scope.close()
