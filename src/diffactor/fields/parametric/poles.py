"""The values of the parameters at which a rational function of the variable is not defined."""

from __future__ import annotations

from collections.abc import Sequence

from diffactor.fields.parametric.field import ParametricField
from diffactor.fields.parametric.multivariate import GENERATOR, X, degree, has_parameters, split
from diffactor.fields.parametric.polynomials import ParametricPoly
from diffactor.fields.protocols import Poly


def vanishing_factors(field: ParametricField, denominators: Sequence[Poly]) -> list[ParametricPoly]:
    """The distinct factors of polynomials without fractions, but for those that are zero at no values.

    A polynomial in x is not zero as long as one of its coefficients is a nonzero number.
    """
    found = []
    for denominator in denominators:
        for factor, _ in field.poly(denominator).numerator.factor()[1]:
            is_never_zero = any(
                part and not has_parameters(part) and not (field.is_extension and degree(part, GENERATOR) > 0)
                for part in split(factor, X)
            )
            if not is_never_zero and factor not in found:
                found.append(factor)
    found.sort(key=lambda factor: (factor.total_degree(), len(factor), str(factor)))
    return [ParametricPoly(field, factor, field.one) for factor in found]
