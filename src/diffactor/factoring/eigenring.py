"""Factors from the eigenring: the kernel of any of its elements is the solution space of one."""

from __future__ import annotations

from flint import fmpq

from diffactor.exact.annihilator import factor_from_initial_values
from diffactor.exact.eigenring import action_matrix, eigenring_basis
from diffactor.factoring.commutant import invariant_kernel
from diffactor.factoring.task import Split, Stage, Task, Undecided
from diffactor.fields.matrices import Matrix
from diffactor.local.places import ordinary_point
from diffactor.operators.operator import Operator


def eigenring_stage(task: Task) -> Stage:
    operator = task.operator
    yield task.local.cost
    task.enter("eigenring")
    basis = yield from eigenring_basis(task.local)
    if len(basis) == 1:
        return Undecided("")
    point = ordinary_point(operator)
    kernel = invariant_kernel(operator.field, [action_matrix(operator, element, point) for element in basis])
    return (yield from factor_within(operator, point, kernel.rows))


def factor_within(operator: Operator, point: fmpq, subspace: Matrix) -> Stage:
    """A right factor from a proper invariant subspace of initial values. It always finds one."""
    order, degree = len(subspace), operator.degree + 1
    while True:
        yield 1e-5 * order**2 * degree * (1 + order * degree / 1000)
        if factor := factor_from_initial_values(operator, point, subspace[0], order, degree):
            return Split(factor)
        degree *= 2
