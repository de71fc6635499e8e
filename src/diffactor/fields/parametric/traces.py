"""Traces down to the rational functions of the parameters, and what follows from them."""

from __future__ import annotations

from operator import mul
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mat, fmpq_mpoly

from diffactor.fields.parametric.multivariate import FIRST_PARAMETER, GENERATOR, coefficient, degree, split
from diffactor.fields.protocols import Scalar

if TYPE_CHECKING:
    from diffactor.fields.parametric.field import ParametricField
    from diffactor.fields.parametric.scalars import ParametricScalar


def power_sums(relation: fmpq_mpoly) -> list[fmpq_mpoly]:
    """The traces of 1, a, a^2, ...: the expansion of relation'/relation at infinity."""
    shift = relation.context().gen(GENERATOR) ** degree(relation, GENERATOR)
    return split(relation.derivative(GENERATOR) * shift // relation, GENERATOR)[::-1]


def trace(field: ParametricField, value: fmpq_mpoly) -> fmpq_mpoly:
    """The sum of the conjugates of a reduced numerator."""
    if field.degree == 1:
        return value
    terms = zip(split(value, GENERATOR), field.power_sums, strict=False)
    return sum((part * power_sum for part, power_sum in terms), 0 * value)


def scalar_trace(scalar: ParametricScalar) -> ParametricScalar:
    return scalar.cancelled(scalar.field, trace(scalar.field, scalar.numerator), scalar.denominator)


def cofactor(scalar: ParametricScalar) -> tuple[ParametricScalar, ParametricScalar]:
    """The product of the other conjugates, and the product of all, up to one sign.

    This is Horner's rule on the characteristic polynomial, whose coefficients come from Newton's identities.
    Each step cancels: in a tower the coordinates have a large denominator, whose powers must not pile up.
    """
    partial, product = scalar**0, scalar
    for k in range(1, scalar.field.degree):
        partial = product - scalar_trace(product) / k
        product = partial * scalar
    return partial, product


def norm(coefficients: list[ParametricScalar]) -> list[ParametricScalar]:
    """The product of the conjugates of a monic polynomial, with coefficients from the lowest.

    The power sums of its roots are the traces of the polynomial's own, and Newton's identities go both ways.
    """
    field, falling = coefficients[0].field, coefficients[-2::-1]
    sums: list[ParametricScalar] = []
    traced: list[ParametricScalar] = []
    result = [field.ground(1)]
    for k in range(1, len(falling) * field.degree + 1):
        own = k * falling[k - 1] if k <= len(falling) else field(0)
        sums.append(-sum(map(mul, falling, reversed(sums)), own))
        traced.append(field.ground(scalar_trace(sums[-1])))
        result.append(-sum(map(mul, result, reversed(traced))) / k)
    return result[::-1]


def mean(scalar: ParametricScalar) -> fmpq:
    """The mean of the conjugates, then its constant term at infinity in each parameter in turn.

    Fuchs' relation and the degree bounds need a map to Q that is Q-linear, fixes Q, agrees on conjugates,
    and is one and the same on all the fields that they meet. The normalised trace is linear over the
    rational functions, fixes them, and does not change with the field. The constant term of the Laurent
    series in 1/a exists for every rational function of a, is linear over the functions of the other
    parameters, and fixes them. So a parameter that does not occur changes nothing, and as the others are
    always taken in the order of their names, the composite is the same in every field.
    """
    field = scalar.field
    top, bottom = trace(field, scalar.numerator) / field.degree, scalar.denominator
    for variable in range(FIRST_PARAMETER, field.ring.nvars()):
        top, bottom = _constant_term(top, bottom, variable)
    return top.leading_coefficient() / bottom.leading_coefficient()


def _constant_term(top: fmpq_mpoly, bottom: fmpq_mpoly, variable: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """That of top/bottom at infinity, which is that of the quotient in a division by the variable."""
    power, gen = degree(bottom, variable), top.context().gen(variable)
    if power == 0:
        return top % gen, bottom
    scale = leading = coefficient(bottom, variable, power)
    while (excess := degree(top, variable) - power) > 0:
        top = top * leading - coefficient(top, variable, power + excess) * gen**excess * bottom
        scale *= leading
    top = coefficient(top, variable, power)
    common = top.gcd(scale)
    return top / common, scale / common


def constant_value(scalar: ParametricScalar) -> Scalar:
    """The number of the field's constants that the scalar is; ValueError if there is none.

    A number is determined by the means of its products with a basis, as the trace form is nondegenerate.
    """
    field, constants = scalar.field, scalar.field.constants
    basis = [constants.generator**k for k in range(constants.degree)]
    form = fmpq_mat([[constants.mean(u * v) for u in basis] for v in basis])
    number = constants.element(form.solve(fmpq_mat([[field.mean(scalar * u)] for u in basis])).entries())
    if scalar != number:
        raise ValueError("the scalar is not among the constants of its field")
    return number
