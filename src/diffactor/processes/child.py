"""The one way to start a process: with a pipe each way, and a guard that ends it when its parent is gone.

`multiprocessing` does not serve: it imports the caller's script again, refuses inside its own pools, and its
children survive a kill. Nor would a thread in the child serve as guard, since FLINT holds the interpreter's
lock throughout a long call.
"""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import IO

from flint import ctx

# What a child does, given the stream from its parent and the stream to it.
Life = Callable[[IO[bytes], IO[bytes]], None]

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from diffactor.processes.child import live;"
    " from {module} import {name}; live({name}, 0, 1)"
)
# Waits for the end of a pipe that only the parent holds, so it acts however the parent dies.
_GUARD = 'read line; kill -s KILL -- "-$0"'
_HAS_GROUPS = os.name == "posix"
# The end of a pipe tells of a death only if no fork, ours or the host's, keeps a copy of it open.
_private_descriptors: set[int] = set()


def can_fork() -> bool:
    """Windows has no fork, and on macOS the system's libraries may crash after one."""
    return sys.platform == "linux"


def _drop_private_descriptors() -> None:
    if _private_descriptors:
        nowhere = os.open(os.devnull, os.O_RDWR)
        while _private_descriptors:
            os.dup2(nowhere, _private_descriptors.pop(), inheritable=False)
        os.close(nowhere)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_private_descriptors)


def _private(stream: IO[bytes] | None) -> IO[bytes]:
    assert stream is not None
    _private_descriptors.add(stream.fileno())
    return stream


def _close(stream: IO[bytes]) -> None:
    if not stream.closed:
        _private_descriptors.discard(stream.fileno())
        with contextlib.suppress(OSError):
            stream.close()


def live(life: Life, requests_descriptor: int, answers_descriptor: int) -> None:
    """The child's side: move the pipes out of harm's way, and run."""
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
        # The parent writes only once the guard stands, so no work is ever unguarded.
        if requests.peek(1):
            life(_private(requests), _private(answers))


@contextlib.contextmanager
def _without_flint_threads() -> Iterator[None]:
    """A fork would copy FLINT's pool without its threads, and the child would wait for them for ever."""
    threads = ctx.threads
    try:
        if threads > 1:
            ctx.threads = 1
        yield
    finally:
        if threads > 1:
            ctx.threads = threads


def _leave_the_host() -> None:
    """A fork must not act for its host: not finalize its garbage, nor answer a signal with its handlers."""
    os.setsid()
    gc.freeze()
    signal.set_wakeup_fd(-1)
    for name in ("SIGHUP", "SIGINT", "SIGTERM", "SIGABRT", "SIGSEGV"):
        signal.signal(getattr(signal, name), signal.SIG_DFL)


class _Fork:
    """As much of `subprocess.Popen` as is used here, for a copy of this process, which starts at once."""

    def __init__(self, life: Life) -> None:
        with contextlib.ExitStack() as childs_ends, contextlib.ExitStack() as on_failure:
            child_in, ours_out = os.pipe()
            childs_ends.callback(os.close, child_in)
            self.stdin = _private(os.fdopen(ours_out, "wb"))
            on_failure.callback(_close, self.stdin)
            ours_in, child_out = os.pipe()
            childs_ends.callback(os.close, child_out)
            self.stdout = _private(os.fdopen(ours_in, "rb"))
            on_failure.callback(_close, self.stdout)
            self.pid = self._start(life, child_in, child_out)
            on_failure.pop_all()

    @staticmethod
    def _start(life: Life, child_in: int, child_out: int) -> int:
        parent = os.getpid()
        try:
            with _without_flint_threads(), warnings.catch_warnings():
                # Python warns of the locks that other threads hold. `locking.py` frees those that we take.
                warnings.simplefilter("ignore", DeprecationWarning)
                pid = os.fork()
            if pid == 0:
                _leave_the_host()
                live(life, child_in, child_out)
            return pid
        finally:
            if os.getpid() != parent:  # whatever happens, the child never returns into the host's code
                os._exit(0)

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # the host ignores SIGCHLD, or reaps children by itself
            return 0


class Child:
    """A process that runs `life`, with all its descendants in one process group.

    With `fork` it is a copy of this process, and `life` may be a closure. Otherwise it is a new interpreter,
    which imports `life` by name. Either begins when the first bytes arrive on `requests`.
    """

    def __init__(self, life: Life, fork: bool) -> None:
        self.status: int | None = None
        self._lock = threading.Lock()
        self._guard: subprocess.Popen[bytes] | None = None
        self._process: _Fork | subprocess.Popen[bytes]
        if fork:
            self._process = _Fork(life)
        else:
            start = _START.format(module=life.__module__, name=life.__name__)
            self._process = subprocess.Popen(
                [sys.executable, "-c", start, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        self.requests, self.answers = _private(self._process.stdin), _private(self._process.stdout)
        try:
            if _HAS_GROUPS:
                self._guard = subprocess.Popen(
                    ["/bin/sh", "-c", _GUARD, str(self._process.pid)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
                _private(self._guard.stdin)
        except BaseException:
            self.close()
            raise

    def kill(self) -> None:
        """End the child and its descendants. Any thread may call this."""
        with self._lock:
            if self.status is not None:
                return
            with contextlib.suppress(OSError):
                self._process.kill()
            if self._guard is not None and self._guard.stdin is not None:
                with contextlib.suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._guard.kill()
                self._guard.wait()
                _close(self._guard.stdin)
            self.status = self._process.wait()

    def close(self) -> None:
        self.kill()
        _close(self.requests)
        _close(self.answers)
