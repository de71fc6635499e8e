"""Taylor expansions at the base point, in balls, and the passage to the adjoint operator."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, factorial, perm

from flint import acb, acb_mat, acb_poly, fmpq

from diffactor.fields.matrices import Matrix
from diffactor.operators.operator import Operator


def local_coefficients(operator: Operator, base: fmpq) -> list[acb_poly]:
    """The numerators of the operator, as polynomials in x - base."""
    ball = operator.field.ball
    return [acb_poly([ball(c) for c in poly.coeffs()]) for poly in operator.shift(base).numerators]


def taylor(coefficients: Sequence[acb_poly], values: Sequence[acb], length: int) -> acb_poly:
    """The first terms of the solution of sum(coefficients[k] * D^k) with initial values (f, f', ...) at 0."""
    order = len(coefficients) - 1
    polys = [poly.coeffs() for poly in coefficients]
    terms = [value / factorial(k) for k, value in enumerate(values)]
    for n in range(length - order):
        # The coefficient of x^n in the equation, but for the part that the new term contributes.
        rest = acb(0)
        for k, poly in enumerate(polys):
            for j in range(k == order, min(n + 1, len(poly))):
                rest += poly[j] * perm(n - j + k, k) * terms[n - j + k]
        terms.append(-rest / (coefficients[-1][0] * perm(n + order, order)))
    return acb_poly(terms[:length])


def derivatives(series: acb_poly, count: int) -> list[acb]:
    """(f, f', ...) at 0."""
    return [series[k] * factorial(k) for k in range(count)]


def concomitant(operator: Operator, base: fmpq) -> Matrix:
    """The matrix that takes the initial values of a solution y of the adjoint to its linear form w.

    By Lagrange's identity, the sum of the w_k f^(k) is constant for each solution f, where w_k is the sum
    over j > k of (-D)^(j-k-1) (a_j y). So y and the row w generate submodules of the same dimension. The
    matrix has the leading coefficient, up to sign, on its antidiagonal and zeros below: it is invertible.
    """
    order, local = operator.order, operator.shift(base).numerators
    return [
        [
            sum(
                (
                    (-1) ** n * comb(n, m) * factorial(n - m) * local[k + 1 + n][n - m]
                    for n in range(m, order - k)
                ),
                operator.field(0),
            )
            for m in range(order)
        ]
        for k in range(order)
    ]


def balls(operator: Operator, matrix: Matrix) -> acb_mat:
    """A matrix over the field of the operator, at the working precision."""
    return acb_mat([[operator.field.ball(entry) for entry in row] for row in matrix])
