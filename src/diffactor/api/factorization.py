"""The public functions that factor an operator."""

from __future__ import annotations

from collections import deque

from diffactor.api.arguments import is_limit, nonzero_operator, require_positive
from diffactor.errors import InputError
from diffactor.factoring.driver import METHODS, factorizations
from diffactor.factoring.results import Factorization, RightFactor
from diffactor.operators.operator import Operator
from diffactor.processes.locking import LOCK


def factor(
    operator: Operator, method: str = "auto", seed: int = 0, timeout: float | None = None, *, jobs: int = 1
) -> Factorization:
    """The operator as a product of operators that are irreducible over the algebraic numbers.

    `method` is "auto", "monodromy" (the symbolic-numeric algorithm alone) or "exact" (no numerics). After
    `timeout` seconds the factors found so far come back, with the unproved ones marked undecided.

    >>> from diffactor import parse
    >>> factor(parse("x^2*Dx^2 + x*Dx + 1"))
    (x*Dx + I) * (x*Dx - I)
    """
    return _run(operator, method, seed, timeout, jobs, one_step=False)


def right_factor(
    operator: Operator, method: str = "auto", seed: int = 0, timeout: float | None = None, *, jobs: int = 1
) -> RightFactor:
    """One step of `factor`: a proper right factor, a proof of irreducibility, or undecided."""
    result = _run(operator, method, seed, timeout, jobs, one_step=True)
    if len(result.factors) == 2:
        return RightFactor("factor", result.factors[1], result.factors[0])
    return RightFactor("irreducible" if result.proved else "undecided", proof=result.proofs[0])


def _check_options(operator: Operator, method: str, seed: int, jobs: int) -> None:
    nonzero_operator(operator)
    require_positive("jobs", jobs)
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    if not isinstance(seed, int):
        raise InputError("the seed must be an integer")


def _run(
    operator: Operator, method: str, seed: int, timeout: float | None, jobs: int, one_step: bool
) -> Factorization:
    _check_options(operator, method, seed, jobs)
    if not is_limit(timeout):
        with LOCK:
            steps = factorizations(operator, method=method, seed=seed, jobs=jobs, one_step=one_step)
            return deque(steps, maxlen=1)[0]
    # Only a time limit needs a process, and the machinery for one is slow to import.
    from diffactor.api.supervisor import supervised

    return supervised(operator, timeout=timeout, method=method, seed=seed, jobs=jobs, one_step=one_step)
