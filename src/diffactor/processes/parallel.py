"""Share independent computations among forked processes, which never outlive their parent."""

from __future__ import annotations

import contextlib
import os
import pickle
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import IO, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def balanced(items: Sequence[Item], costs: Sequence[float], count: int) -> list[list[Item]]:
    """At most `count` shares of about equal cost, the dearest first."""
    shares: list[tuple[float, list[Item]]] = [(0.0, []) for _ in range(min(count, len(items)))]
    for cost, item in sorted(zip(costs, items, strict=True), key=lambda pair: -pair[0]):
        load, share = shares.pop()
        shares = sorted([*shares, (load + cost, [*share, item])], key=lambda pair: -pair[0])
    return [share for _, share in shares]


def _do_share(
    work: Callable[[Item], object], share: Sequence[Item], requests: IO[bytes], answers: IO[bytes]
) -> None:
    pickle.dump(list(map(work, share)), answers)


def run_shares(work: Callable[[Item], Result], shares: Sequence[Sequence[Item]]) -> list[tuple[Item, Result]]:
    """Work on the first share here and on each other one in a child; return what the children found.

    A share whose child fails or cannot start is left out, for the caller to do. `work` may be a closure, so
    only a fork can run it: where there is no safe one, no child starts.
    """
    # Most runs need no process, and the machinery for one is slow to import.
    from diffactor.processes.child import Child, can_fork

    with contextlib.ExitStack() as stack:
        children: list[tuple[Child, Sequence[Item]]] = []
        with contextlib.suppress(OSError):
            for share in shares[1:] if can_fork() else ():
                child = Child(partial(_do_share, work, share), fork=True)
                stack.callback(child.close)
                child.requests.write(b"go")
                child.requests.flush()
                children.append((child, share))
        for item in shares[0]:
            work(item)
        found: list[tuple[Item, Result]] = []
        for child, share in children:
            with contextlib.suppress(EOFError, pickle.UnpicklingError):
                found += zip(share, pickle.load(child.answers), strict=True)
        return found


def parallel_map(function: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> list[Result]:
    """`list(map(function, items))`, in up to `jobs` processes, of which this is one.

    The items should cost about the same, and a share of them well over the few milliseconds of a fork. Only
    the results cross between processes, so they must pickle, and side effects may be lost. What a child
    fails to deliver is computed here, where an exception is raised as usual.

    >>> parallel_map(lambda p: 100 % p, [3, 7, 11], jobs=2)
    [1, 2, 1]
    """
    inputs = list(items)
    results: dict[int, Result] = {}

    def result(index: int) -> Result:
        if index not in results:
            results[index] = function(inputs[index])
        return results[index]

    indices, count = range(len(inputs)), min(jobs, len(inputs), os.cpu_count() or 1)
    if count > 1:
        results.update(run_shares(result, [indices[start::count] for start in range(count)]))
    return list(map(result, indices))
