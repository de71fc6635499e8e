"""A short cut for a factor of order 1 and high degree.

Its solution is a small hyperexponential function times a large polynomial. The first lifts from a prime or
two, and the recurrence then gives the second exactly, where Chinese remainders would need hundreds of primes.
"""

from __future__ import annotations

from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly, Ring
from diffactor.local.places import singular_places
from diffactor.local.rational import RationalAnsatz, first_order_annihilator, rational_basis
from diffactor.modular.lifting import Problem, lift
from diffactor.modular.residues import Residue
from diffactor.operators import skew
from diffactor.operators.operator import Operator
from diffactor.scheduling import costs
from diffactor.scheduling.steps import Steps

# The short cut pays where the degree of the factor is this much more than twice that of the operator.
LARGE_DEGREE = 20


def is_large_first_order(factor: list[Poly], operator: Operator) -> bool:
    return len(factor) == 2 and factor[1].degree() >= 2 * operator.degree + LARGE_DEGREE


def _without_polynomial(factor: list[Poly], operator: Operator, ring: Ring) -> list[Poly]:
    """The annihilator of the factor's solution, once its zeros at ordinary points are divided out."""
    polynomial, singular = factor[-1], ring.poly(operator.numerators[-1])
    while (singular := singular.gcd(polynomial)).degree() > 0:
        polynomial = polynomial // singular
    return skew.without_content(skew.twist(factor, -polynomial.derivative(), polynomial))


def first_order_factor(
    operator: Operator, problem: Problem, residue: Residue, factor: list[Poly], jobs: int
) -> Steps[Operator | None]:
    """The factor that the problem gives modulo primes, if just one solution has its hyperexponential part.

    Among several, the rational solutions do not tell which was found modulo the prime.
    """

    def solve(other: Residue) -> list[Poly] | None:
        found = problem.solve(other)
        return None if found is None else _without_polynomial(list(found), operator, other)

    def accept(field: Field, polys: list[Poly]) -> Steps[Operator]:
        yield 0
        return Operator(polys, 1, field, operator.variable)

    first = residue, _without_polynomial(factor, operator, residue)
    small = yield from lift(Problem(problem.field, solve, problem.cost), accept, first, operator.field)
    if small is None:
        return None
    slope = small.monic().coefficient(0)
    twisted = operator.twist(slope).primitive()
    yield costs.local_data(twisted.size)
    solutions = yield from rational_basis(RationalAnsatz(twisted, singular_places(twisted)), jobs)
    return first_order_annihilator(solutions[0]).twist(-slope) if len(solutions) == 1 else None
