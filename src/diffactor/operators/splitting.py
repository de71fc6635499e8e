"""An operator as a product of two, in a form that is no larger than it need be."""

from __future__ import annotations

from dataclasses import dataclass

from diffactor.operators import division
from diffactor.operators.operator import Operator


@dataclass(frozen=True)
class Splitting:
    """left * middle * right. The right factor and the adjoint of the left one are primitive.

    `middle` is a rational function. Its denominator has the apparent singularities of the two factors, and
    multiplying it into the left one would raise those to the power of the order.
    """

    left: Operator
    middle: Operator
    right: Operator

    def adjoint(self) -> Splitting:
        """The splitting of the adjoint operator."""
        return Splitting(self.right.adjoint(), self.middle, self.left.adjoint())


def split(operator: Operator, candidate: Operator) -> Splitting | None:
    """By exact division, if the candidate is a proper right factor of an operator without denominator."""
    if not 0 < candidate.order < operator.order:
        return None
    field = operator.field.join(candidate.field)
    right = candidate.over(field).primitive()
    adjoint, rest = division.divide(operator.over(field).numerators, right.numerators)
    if rest.numerators:
        return None
    primitive = right.like(adjoint.numerators).primitive()
    middle = right.like([adjoint.numerators[-1] // primitive.numerators[-1]], adjoint.denominator)
    return Splitting(primitive.adjoint(), middle, right)


def logarithmic_derivative(function: Operator) -> Operator:
    """f'/f. A twist by it multiplies the solutions by f, and it has only simple poles however large f is."""
    top, bottom = function.numerators[0], function.denominator
    return function.like([top.derivative()], top) - function.like([bottom.derivative()], bottom)
