"""The public functions that factor."""

from __future__ import annotations

from collections import deque

from diffactor.algebra.operators import Operator
from diffactor.factoring.driver import factorizations
from diffactor.factoring.results import Factorization


def factor(operator: Operator, method: str = "auto", seed: int = 0) -> Factorization:
    return deque(factorizations(operator, method=method, seed=seed), maxlen=1)[0]
