"""The public check of a saved result."""

from __future__ import annotations

from diffactor.api.arguments import is_limit
from diffactor.checking import verify as checking
from diffactor.errors import UndecidedError


def verify(data: object, *, timeout: float | None = None) -> None:
    """Return if every claim of a result from `Factorization.to_dict` holds; raise VerificationError if not.

    An undecided factor claims only its place in the product. Malformed data, or an unknown format version,
    raises InputError. A check that is not done after `timeout` seconds raises UndecidedError.
    """
    if not is_limit(timeout):
        return checking.verify(data)
    # Only a time limit needs a process, and the machinery for one is slow to import.
    from diffactor.processes.worker import Stopped, Worker

    try:
        with Worker() as worker:
            worker.compute(checking.verify, data, timeout=timeout)
    except Stopped as stop:
        raise UndecidedError(str(stop)) from None
