"""The stages that rule out orders of factors, and the one that looks for rational solutions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice, takewhile

from diffactor.exact.annihilator import divide
from diffactor.exact.curvature import PRIME_LIMIT, Curvature
from diffactor.factoring.task import Split, Stage, Task, Undecided
from diffactor.fields.constants import Field
from diffactor.local.fuchs import WORK_LIMIT
from diffactor.local.rational import RationalAnsatz, first_order_annihilator
from diffactor.modular.residues import primes_from, residues

# Smaller primes have too few points to tell much.
FIRST_CURVATURE_PRIME = 11
CURVATURE_PRIMES = 12
# Nominal seconds for one step of dynamic programming.
FUCHS_STEP_COST = 2e-7
# From this degree on, a rational solution is first sought modulo a prime.
MODULAR_FILTER_SIZE = 16


def curvature_stage(task: Task, primes: Iterable[int] | None = None) -> Stage:
    operator, order, reluctance = task.operator, task.operator.order, 1.0
    candidates = primes or takewhile(lambda prime: prime <= PRIME_LIMIT, primes_from(FIRST_CURVATURE_PRIME))
    for residue in islice(residues(operator.field, candidates), CURVATURE_PRIMES):
        prime = residue.prime
        point_cost = 3e-5 + 1e-6 * order * (prime + operator.degree + prime**2 / 30)
        yield reluctance * point_cost
        task.enter("p-curvature")
        curvature, points = Curvature(operator, residue), []
        for point in islice(curvature.points(), 2 * order + 8):
            curvature.examine(point)
            points.append(point)
            # Operators from geometry and combinatorics have χ = Y^r at almost every prime.
            if not curvature.orders or (curvature.nilpotent and len(points) > 1):
                break
            yield reluctance * point_cost
        record = {"kind": "p-curvature", **residue.description(), "points": points}
        if proved := task.exclude(curvature.orders, record):
            return proved
        reluctance *= 8 if points and curvature.nilpotent else 2
    return Undecided("")


def fuchs_stage(task: Task) -> Stage:
    local = task.local
    yield local.cost
    while True:
        task.enter("Fuchs' relation")
        if proved := task.exclude(local.fuchs.orders, {"kind": "fuchs-relation", "work": local.allowance}):
            return proved
        if local.fuchs.sharp or 10 * local.allowance > WORK_LIMIT:
            return Undecided("")
        # The adjoint's relation will take as many steps.
        yield 2 * FUCHS_STEP_COST * 10 * local.allowance
        local.allowance *= 10


def may_have_rational_solution(ansatz: RationalAnsatz, field: Field) -> bool:
    """False proves that there is none, at a fraction of the cost of the exact search."""
    try:
        return bool(ansatz.polynomials(next(residues(field))))
    except ZeroDivisionError:
        return True


def rational_stage(task: Task, adjoint: bool) -> Stage:
    """A rational solution gives a right factor of order 1; one of the adjoint gives a left factor."""
    yield task.local.cost
    if (task.operator.order - 1 if adjoint else 1) not in task.orders:
        return Undecided("")
    local = task.local.adjoint if adjoint else task.local
    operator, ansatz = local.operator, RationalAnsatz(local.operator, local.places)
    if ansatz.length <= 0:
        return Undecided("")
    yield ansatz.modular_cost
    task.enter("rational solutions")
    if ansatz.size > MODULAR_FILTER_SIZE:
        if not may_have_rational_solution(ansatz, operator.field):
            return Undecided("")
        # A solution modulo a prime all but promises one, so this step goes ahead of the others.
        yield ansatz.exact_cost / 10
    if not (solutions := ansatz.solutions()):
        return Undecided("")
    division = divide(
        operator, first_order_annihilator(min(solutions, key=lambda f: f.degree + f.denominator.degree()))
    )
    assert division is not None
    return Split(division.right_factor(adjoint))
