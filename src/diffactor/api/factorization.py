"""The public functions that factor an operator."""

from __future__ import annotations

from collections import deque

from diffactor.api.arguments import Seconds, nonzero_operator, require_integer, require_positive, time_limit
from diffactor.errors import InputError
from diffactor.factoring.driver import METHODS, factorizations
from diffactor.factoring.results import Factorization, RightFactor
from diffactor.operators.operator import OperatorLike
from diffactor.processes.locking import LOCK


def factor(
    operator: OperatorLike, method: str = "auto", seed: int = 0, timeout: Seconds = None, *, jobs: int = 1
) -> Factorization:
    """The operator as a product of operators that are irreducible over the algebraic numbers.

    Parameters:
        operator: an `Operator`, text, a SymPy equation or an ore_algebra operator.
        method: "auto", "monodromy" (the symbolic-numeric algorithm alone) or "exact" (no numerics).
        seed: fixes the random choices, so that a run repeats exactly.
        timeout: after so many seconds the factors found so far come back, with the unproved ones marked
            undecided.
        jobs: how many processes may share the work.

    >>> factor("x^2*Dx^2 + x*Dx + 1")
    (x*Dx + I) * (x*Dx - I)
    """
    return _run(operator, method, seed, timeout, jobs, one_step=False)


def right_factor(
    operator: OperatorLike, method: str = "auto", seed: int = 0, timeout: Seconds = None, *, jobs: int = 1
) -> RightFactor:
    """One step of `factor`: a proper right factor, a proof of irreducibility, or undecided.

    Parameters:
        operator, method, seed, timeout, jobs: as for `factor`.

    >>> right_factor("Dx^2 - x*Dx - 1").factor, right_factor("Dx^2 - x").status
    (Dx - x, 'irreducible')
    """
    result = _run(operator, method, seed, timeout, jobs, one_step=True)
    if len(result.factors) == 2:
        return RightFactor("factor", result.factors[1], result.factors[0])
    return RightFactor("irreducible" if result.proved else "undecided", proof=result.proofs[0])


def _run(
    source: OperatorLike, method: str, seed: int, timeout: Seconds, jobs: int, one_step: bool
) -> Factorization:
    operator, jobs = nonzero_operator(source), require_positive("jobs", jobs)
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    seed = require_integer("the seed", seed)
    if (seconds := time_limit(timeout)) is None:
        with LOCK:
            steps = factorizations(operator, method=method, seed=seed, jobs=jobs, one_step=one_step)
            return deque(steps, maxlen=1)[0]
    # Only a time limit needs a process, and the machinery for one is slow to import.
    from diffactor.api.supervisor import supervised

    return supervised(operator, timeout=seconds, method=method, seed=seed, jobs=jobs, one_step=one_step)
