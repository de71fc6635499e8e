"""A short cut for a factor of order 1 and high degree.

Its solution is a small hyperexponential function times a large polynomial. The first lifts from a prime or
two, and the recurrence then gives the second exactly, where Chinese remainders would need hundreds of primes.
"""

from __future__ import annotations

from diffactor.fields.protocols import Poly, Ring
from diffactor.local.places import singular_places
from diffactor.local.rational import RationalAnsatz, first_order_annihilator
from diffactor.operators import skew
from diffactor.operators.operator import Operator

# The degree from which the short cut pays.
LARGE_DEGREE = 30
# Nominal seconds. A polynomial that costs more than this can only come from a false guess.
POLYNOMIAL_COST_LIMIT = 60.0


def is_large_first_order(factor: list[Poly]) -> bool:
    return len(factor) == 2 and factor[1].degree() >= LARGE_DEGREE


def without_polynomial(factor: list[Poly], operator: Operator, ring: Ring) -> list[Poly]:
    """The annihilator of the factor's solution, once its zeros at ordinary points are divided out."""
    polynomial, singular = factor[-1], ring.poly(operator.numerators[-1])
    while (singular := singular.gcd(polynomial)).degree() > 0:
        polynomial = polynomial // singular
    return skew.without_content(skew.twist(factor, -polynomial.derivative(), polynomial))


def with_polynomial(operator: Operator, small: Operator) -> Operator | None:
    """The right factor whose solution is that of `small` times a rational function, if there is just one.

    Among several, the rational solutions do not tell which was found modulo the prime.
    """
    slope = small.monic().coefficient(0)
    twisted = operator.twist(slope).primitive()
    ansatz = RationalAnsatz(twisted, singular_places(twisted))
    solutions = ansatz.solutions() if ansatz.exact_cost <= POLYNOMIAL_COST_LIMIT else []
    return first_order_annihilator(solutions[0]).twist(-slope) if len(solutions) == 1 else None
