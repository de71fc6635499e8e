"""Factors from the eigenring: the kernel of any of its elements is the solution space of one."""

from __future__ import annotations

from diffactor.exact.annihilator import factor_within
from diffactor.exact.commutant import invariant_kernel
from diffactor.exact.conjugates import exponents_forbid_copies
from diffactor.exact.homomorphisms import LIFT_URGENCY, eigenring_action, homomorphism_basis
from diffactor.factoring.task import Stage, Task
from diffactor.scheduling import costs
from diffactor.scheduling.steps import rescaled, wait

# Most searches end within these nominal seconds.
EIGENRING_DELAY = 4e-3
RELUCTANCE = 4


def eigenring_stage(task: Task) -> Stage:
    yield from wait(EIGENRING_DELAY + task.local.cost)
    yield from task.local_analysis()
    task.enter("eigenring")
    # Without repeated factors, the local tests decide by themselves.
    scale = RELUCTANCE if exponents_forbid_copies(task.local) else 1
    basis = yield from rescaled(homomorphism_basis(task.local, task.local, task.jobs), scale)
    if len(basis) == 1:
        return None
    # An eigenvalue may need an extension.
    yield costs.tower(task.operator.size, task.operator.field.degree * min(len(basis), task.operator.order))
    point, actions = eigenring_action(task.operator, basis)
    kernel = invariant_kernel(task.operator.field, actions)
    return (yield from rescaled(factor_within(task.operator, point, kernel.rows), LIFT_URGENCY))
