"""The exact stages together, and the descent of their factors to the smallest field."""

from __future__ import annotations

from math import factorial, gcd

from diffactor.factoring.eigenring import eigenring_stage, factor_within
from diffactor.factoring.local_to_global import local_to_global_stage
from diffactor.factoring.schedule import delayed, interleave, limited
from diffactor.factoring.sieves import curvature_stage, fuchs_stage, rational_stage
from diffactor.factoring.task import Split, Stage, Task, Undecided
from diffactor.local.places import ordinary_point
from diffactor.local.series import taylor_basis
from diffactor.operators.operator import Operator
from diffactor.operators.relative import conjugate_span, over_field_of_definition

# Nominal seconds after which the exact stages give up on one operator. Their cost grows with the
# exponents, which nothing bounds.
EXACT_ALLOWANCE = 60.0
# The eigenring is needed only for repeated or conjugate factors, so it waits and pays more.
EIGENRING_DELAY = 4e-3
EIGENRING_PRICE = 5


def exact_stage(task: Task) -> Stage:
    stages = [
        (1, curvature_stage(task)),
        (1, fuchs_stage(task)),
        (1, rational_stage(task, adjoint=False)),
        (1, rational_stage(task, adjoint=True)),
        (1, local_to_global_stage(task)),
        (EIGENRING_PRICE, delayed(EIGENRING_DELAY + task.local.cost, eigenring_stage(task))),
    ]
    refusal = Undecided("the degree bound for a factor is beyond the reach of the exact methods")
    outcome = yield from limited(interleave(stages), EXACT_ALLOWANCE, refusal)
    if isinstance(outcome, Split) and outcome.right.field.degree > task.operator.field.degree:
        return (yield from _descend(task, outcome.right.primitive()))
    return outcome


def _descend(task: Task, factor: Operator) -> Stage:
    """From a right factor over an extension, one over the operator's own field if there is any.

    The conjugates of an irreducible factor span a factor over that field. If they span everything, the
    operator is a direct sum, and it has a factor over its field only if the eigenring has a zero divisor.
    That needs a summand to repeat, so that all multiplicities and dimensions of eigenspaces share a divisor.
    """
    operator = task.operator
    while True:
        point = ordinary_point(operator, factor)
        solutions = taylor_basis(factor, point, operator.order, factor.field)
        vectors = [[factorial(n) * term for n, term in enumerate(terms)] for terms in solutions]
        if span := conjugate_span(factor.field, operator.field, vectors):
            return (yield from factor_within(operator, point, span))
        inner = (yield from exact_stage(task.for_operator(factor))) if factor.order > 1 else None
        if isinstance(inner, Split):
            factor = inner.right.primitive()
            continue
        groups = [group for place in task.places for part in place.part.walk() for group in part.classes]
        if gcd(task.repetitions, *(group.multiplicity for group in groups)) > 1:
            outcome = yield from limited(eigenring_stage(task), EXACT_ALLOWANCE, Undecided(""))
            factor = outcome.right if isinstance(outcome, Split) else factor
        return Split(over_field_of_definition(factor, operator.field, operator.order // factor.order))
