"""The stages that rule out orders of factors, and the one that looks for rational solutions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice, takewhile

from diffactor.exact.annihilator import checked_split
from diffactor.exact.curvature import PRIME_LIMIT, Curvature
from diffactor.factoring.task import Stage, Task
from diffactor.local.fuchs import WORK_LIMIT
from diffactor.local.rational import RationalAnsatz, first_order_annihilator, some_rational_solution
from diffactor.modular.residues import primes_from, residues
from diffactor.scheduling import costs
from diffactor.scheduling.steps import wait

# Smaller primes have too few points to tell much.
FIRST_CURVATURE_PRIME = 11
CURVATURE_PRIMES = 12


def curvature_stage(task: Task, primes: Iterable[int] | None = None) -> Stage:
    operator, order, reluctance = task.operator, task.operator.order, 1.0
    candidates = primes or takewhile(lambda prime: prime <= PRIME_LIMIT, primes_from(FIRST_CURVATURE_PRIME))
    for residue in islice(residues(operator.field, candidates), CURVATURE_PRIMES):
        prime = residue.prime
        point_cost = costs.curvature_point(task.local.size, prime)
        yield from wait((reluctance - 1) * point_cost)
        yield point_cost + costs.reduction(task.local.size)
        task.enter("p-curvature")
        curvature, points = Curvature(operator, residue), []
        for point in islice(curvature.points(), 2 * order + 8):
            curvature.examine(point)
            points.append(point)
            # Operators from geometry and combinatorics have χ = Y^r at almost every prime.
            if not curvature.orders or (curvature.nilpotent and len(points) > 1):
                break
            yield from wait((reluctance - 1) * point_cost)
            yield point_cost
        record = {"kind": "p-curvature", **residue.description(), "points": points}
        if proved := task.exclude(curvature.orders, record):
            return proved
        reluctance *= 8 if points and curvature.nilpotent else 2
    return None


def fuchs_stage(task: Task) -> Stage:
    local = task.local
    yield from task.local_analysis()
    while True:
        task.enter("Fuchs' relation")
        if proved := task.exclude(local.fuchs.orders, {"kind": "fuchs-relation", "work": local.allowance}):
            return proved
        if local.fuchs.sharp or 10 * local.allowance > WORK_LIMIT:
            return None
        # The adjoint's relation will take as many steps.
        yield 2 * costs.fuchs_relation(10 * local.allowance)
        local.allowance *= 10


def rational_stage(task: Task, adjoint: bool) -> Stage:
    """A rational solution gives a right factor of order 1; one of the adjoint gives a left factor."""
    yield from task.local_analysis()
    if (task.operator.order - 1 if adjoint else 1) not in task.orders:
        return None
    local = task.local.adjoint if adjoint else task.local
    task.enter("rational solutions")
    ansatz = RationalAnsatz.of_all(local.operator, local.places)
    solution = yield from some_rational_solution(ansatz, task.jobs)
    if solution is None:
        return None
    found = yield from checked_split(local.operator, first_order_annihilator(solution))
    return found.adjoint() if found and adjoint else found
