"""An operator over K that is the sum of the conjugates of one absolutely irreducible right factor R.

Over the algebraic numbers it is then a direct sum: n pairwise different summands of the order k of R, each
m times. The Galois group permutes the n transitively. So for m = 1 nothing smaller is defined over K, and the
operator is irreducible there. In general its eigenring is a simple algebra of dimension n*m^2, and the
operator is irreducible over K when that is a division algebra.
"""

from __future__ import annotations

from math import factorial, gcd

from flint import fmpq

from diffactor.fields.matrices import Matrix
from diffactor.local.analysis import LocalData
from diffactor.local.places import ordinary_point
from diffactor.operators import taylor
from diffactor.operators.operator import Operator
from diffactor.operators.relative import conjugate_span


def span_of_conjugates(operator: Operator, factor: Operator) -> tuple[fmpq, Matrix | None]:
    """An ordinary point, and the initial values there that a right factor and its conjugates span.

    They lie over the operator's field. None stands for all of them.
    """
    point, field, order = ordinary_point(operator, factor), factor.field, operator.order
    solutions = taylor.basis(taylor.shifted(factor.numerators, point, field), order, field)
    vectors = [[factorial(n) * y[n] for n in range(order)] for y in solutions]
    return point, conjugate_span(field, operator.field, vectors)


def exponents_forbid_copies(local: LocalData) -> bool:
    """True proves m = 1: isomorphic summands have the same classes of exponents, so m divides each count."""
    groups = (group for place in local.places for part in place.part.walk() for group in part.classes)
    return gcd(*(group.multiplicity for group in groups)) == 1


def eigenring_forbids_copies(dimension_bound: int, operator: Operator, factor: Operator) -> bool:
    """True proves m = 1: the order is n*m*k, so the dimension n*m^2 of the eigenring is m*order/k."""
    return dimension_bound * factor.order < 2 * operator.order
