"""Share independent computations among forked processes, which never outlive their parent."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import BinaryIO, NoReturn, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def balanced(items: Sequence[Item], costs: Sequence[float], count: int) -> list[list[Item]]:
    """At most `count` shares of about equal cost, the dearest first."""
    shares: list[tuple[float, list[Item]]] = [(0.0, []) for _ in range(min(count, len(items)))]
    for cost, item in sorted(zip(costs, items, strict=True), key=lambda pair: -pair[0]):
        load, share = shares.pop()
        shares = sorted([*shares, (load + cost, [*share, item])], key=lambda pair: -pair[0])
    return [share for _, share in shares]


def run_shares(work: Callable[[Item], Result], shares: Sequence[Sequence[Item]]) -> list[tuple[Item, Result]]:
    """Work on the first share here and on each other one in a child; return what the children found.

    A share whose child fails or cannot start is left out, for the caller to do. `multiprocessing`
    would not serve: it refuses to start from a daemonic process, and its children survive a kill.
    """
    if not hasattr(os, "fork"):
        return []
    lifeline, held = os.pipe()
    children: list[tuple[int, BinaryIO, Sequence[Item]]] = []
    try:
        with contextlib.suppress(OSError):
            for share in shares[1:]:
                children.append((*_start(work, share, lifeline, held), share))
        for item in shares[0]:
            work(item)
        found: list[tuple[Item, Result]] = []
        for _, pipe, share in children:
            with contextlib.suppress(EOFError, pickle.UnpicklingError):
                found += zip(share, pickle.load(pipe), strict=True)
        return found
    finally:
        os.close(held)
        os.close(lifeline)
        for pid, pipe, _ in children:
            pipe.close()
            # The caller may reap children by itself.
            with contextlib.suppress(ChildProcessError):
                if os.waitpid(pid, os.WNOHANG)[0] == 0:
                    os.kill(pid, signal.SIGKILL)
                    os.waitpid(pid, 0)


def _start(
    work: Callable[[Item], Result], share: Sequence[Item], lifeline: int, held: int
) -> tuple[int, BinaryIO]:
    reader, writer = os.pipe()
    try:
        with warnings.catch_warnings():
            # The child only does arithmetic, and takes no lock that another thread might hold.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            _serve(work, share, lifeline, held, writer)
    except OSError:
        os.close(reader)
        raise
    finally:
        os.close(writer)
    return pid, open(reader, "rb")


def _serve(
    work: Callable[[Item], Result], share: Sequence[Item], lifeline: int, held: int, writer: int
) -> NoReturn:
    def leave_with_parent() -> None:
        # Only the parent holds the other end, so this read returns when the parent is gone.
        os.read(lifeline, 1)
        os._exit(1)

    try:
        os.close(held)
        threading.Thread(target=leave_with_parent, daemon=True).start()
        with open(writer, "wb") as pipe:
            pickle.dump(list(map(work, share)), pipe)
    finally:
        os._exit(0)
