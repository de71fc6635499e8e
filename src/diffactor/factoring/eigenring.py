"""Factors from the eigenring: the kernel of any of its elements is the solution space of one."""

from __future__ import annotations

from diffactor.exact.annihilator import factor_within
from diffactor.exact.commutant import invariant_kernel
from diffactor.exact.homomorphisms import eigenring_action, homomorphism_basis
from diffactor.factoring.task import Stage, Task


def eigenring_stage(task: Task) -> Stage:
    yield from task.local_analysis()
    task.enter("eigenring")
    basis = yield from homomorphism_basis(task.local, task.local, task.jobs)
    if len(basis) == 1:
        return None
    point, actions = eigenring_action(task.operator, basis)
    kernel = invariant_kernel(task.operator.field, actions)
    return (yield from factor_within(task.operator, point, kernel.rows))
