"""The one way from work modulo primes to an exact answer: compute, lift, and check once.

The caller gives the answer modulo any prime, as polynomials in a normal form that commutes with reduction for
all but finitely many primes. It also gives the exact check, on which alone the correctness rests.
"""

from __future__ import annotations

from typing import TypeVar

from diffactor.fields.constants import Field
from diffactor.modular.problem import Check, Image
from diffactor.modular.problem import Problem as Problem
from diffactor.modular.remaindering import lift_numbers
from diffactor.scheduling.steps import Steps

T = TypeVar("T")


def lift(
    problem: Problem,
    check: Check[T],
    first: Image | None = None,
    subfield: Field | None = None,
    jobs: int = 1,
) -> Steps[T | None]:
    """The first guess that passes the check; None if the primes give no answer.

    `first` is an answer that is already known. The answer is also sought in the `subfield`, where it needs
    fewer primes if it lies there.
    """
    is_smaller = subfield is not None and subfield.degree < problem.field.degree
    fields = [subfield, problem.field] if subfield is not None and is_smaller else [problem.field]
    if not problem.field.parameters:
        return (yield from lift_numbers(problem, check, first, fields, jobs))
    from diffactor.modular.parametric import lift_functions  # most runs have no parameters

    return (yield from lift_functions(problem, check, fields, jobs))
