"""Splitting by exact algebras whose structure is known."""

import pytest
from flint import fmpq_mat

from diffactor.exact.commutant import invariant_kernel
from diffactor.fields import matrices
from diffactor.fields.constants import QQ


def quaternions(a, b):
    """The algebra with i^2 = a and j^2 = b, acting on itself, in a basis without obvious zero divisors."""
    i = fmpq_mat([[0, a, 0, 0], [1, 0, 0, 0], [0, 0, 0, a], [0, 0, 1, 0]])
    j = fmpq_mat([[0, 0, b, 0], [0, 0, 0, -b], [1, 0, 0, 0], [0, -1, 0, 0]])
    assert i * j == -j * i
    return [m.tolist() for m in (i**0 + 3 * i, 5 * i + 17 * j, 7 * j + 11 * i * j, i + 13 * i * j)]


@pytest.mark.parametrize(("a", "b", "modulus"), [(13, 17, [0, 1]), (-1, -1, [1, 0, 1]), (-1, -7, [1, 0, 1])])
def test_a_quaternion_algebra_splits_over_its_smallest_field(a, b, modulus):
    # 13 is a square modulo 17 and 17 modulo 13, so the first is a matrix algebra. The others are definite.
    space = invariant_kernel(QQ, quaternions(a, b))
    assert space.field.modulus.coeffs() == modulus and space.smallest_field
    assert len(matrices.echelon(space.field, space.rows)) == 2


def test_a_quartic_field_is_not_taken_for_quaternions():
    root = fmpq_mat([[0, 0, 0, -1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]])
    space = invariant_kernel(QQ, [(root**k).tolist() for k in range(4)])
    assert space.field.degree * len(space.rows) == 4 and space.field is not QQ
