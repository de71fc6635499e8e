"""An operator over K that is the sum of the conjugates of one absolutely irreducible right factor R.

Over the algebraic numbers it is then a direct sum: n pairwise different summands of the order k of R, each
m times. The Galois group permutes the n transitively. So for m = 1 nothing smaller is defined over K, and the
operator is irreducible there. In general its eigenring is a simple algebra of dimension n*m^2, and the
operator is irreducible over K when that is a division algebra.
"""

from __future__ import annotations

from itertools import product
from math import factorial, gcd

from flint import fmpq, nmod_mat

from diffactor.fields.matrices import Matrix
from diffactor.fields.protocols import Ring
from diffactor.local.analysis import LocalData
from diffactor.local.places import ordinary_point
from diffactor.modular.finite_fields import finite_residues
from diffactor.operators import taylor
from diffactor.operators.operator import Operator
from diffactor.operators.relative import conjugate_span, powers

# From this degree on, exact series over the field cost more than finite fields do.
LARGE_FIELD = 5


def span_of_conjugates(operator: Operator, factor: Operator) -> tuple[fmpq, Matrix | None]:
    """An ordinary point, and the initial values there that a right factor and its conjugates span.

    They lie over the operator's field. None stands for all of them.
    """
    point, field = ordinary_point(operator, factor), factor.field
    if field.degree >= LARGE_FIELD and _spans_everything_modulo_prime(operator, factor, point):
        return point, None
    return point, conjugate_span(field, operator.field, _initial_values(factor, point, operator.order, field))


def _initial_values(factor: Operator, point: fmpq, length: int, ring: Ring) -> Matrix:
    solutions = taylor.basis(taylor.shifted(factor.numerators, point, ring), length, ring)
    return [[y[n] * factorial(n) for n in range(length)] for y in solutions]


def _spans_everything_modulo_prime(operator: Operator, factor: Operator, point: fmpq) -> bool:
    """True proves it: a linear form over K that vanishes on the factor's solutions would reduce to one."""
    base, rings = operator.field, finite_residues(factor.field)
    rows: list[list[int]] = [[] for _ in range(operator.order * base.degree)]
    try:
        for ring in rings:
            units = powers(ring(base.generator), base.degree)
            for vector in _initial_values(factor, point, operator.order, ring):
                for row, (entry, unit) in zip(rows, product(vector, units), strict=True):
                    row += ring.coordinates(entry * unit)
    except ZeroDivisionError:
        return False
    return nmod_mat(rows, rings[0].prime).rank() == len(rows)


def exponents_forbid_copies(local: LocalData) -> bool:
    """True proves m = 1: isomorphic summands have the same classes of exponents, so m divides each count."""
    groups = (group for place in local.places for part in place.part.walk() for group in part.classes)
    return gcd(*(group.multiplicity for group in groups)) == 1


def eigenring_forbids_copies(dimension_bound: int, operator: Operator, factor: Operator) -> bool:
    """True proves m = 1: the order is n*m*k, so the dimension n*m^2 of the eigenring is m*order/k."""
    return dimension_bound * factor.order < 2 * operator.order
